#include "coding/encode/order.h"

#include "base/memory.h"
#include "coding/matrix/column_index.h"

enum { MAX_KEY_DEGREE = 0x7fff };

typedef struct {
    const qc_matrix *matrix;
    const pivot_rule *rules;
    column_index index;
    uint32_t *open_edges; // per column, in the rows not yet taken
    bool *taken;          // per row
    uint64_t *heap;       // of column keys; those that are out of date are skipped
    size_t heap_size;
} peeling;

static uint64_t key_degree(uint32_t degree) {
    return degree < MAX_KEY_DEGREE ? degree : MAX_KEY_DEGREE;
}

// The smallest key is the best pivot.
static uint64_t column_key(const peeling *self, uint32_t column) {
    uint64_t barred = self->rules[column] == PIVOT_BARRED,
             ordinary = self->rules[column] != PIVOT_PREFERRED;
    return barred << 63 | key_degree(self->open_edges[column]) << 48 | ordinary << 47 |
           key_degree(column_index_degree(&self->index, column)) << 32 | (uint32_t)~column;
}

static void offer_column(peeling *self, uint32_t column) {
    if (!self->open_edges[column])
        return;
    uint64_t key = column_key(self, column);
    size_t at = self->heap_size++;
    for (; at && self->heap[(at - 1) / 2] > key; at = (at - 1) / 2)
        self->heap[at] = self->heap[(at - 1) / 2];
    self->heap[at] = key;
}

static uint64_t pop_key(peeling *self) {
    uint64_t *heap = self->heap, top = heap[0], last = heap[--self->heap_size];
    size_t at = 0;
    for (size_t child = 1; child < self->heap_size; at = child, child = 2 * at + 1) {
        child += child + 1 < self->heap_size && heap[child + 1] < heap[child];
        if (heap[child] >= last)
            break;
        heap[at] = heap[child];
    }
    heap[at] = last;
    return top;
}

// Takes the first open row of the column, and returns the edge that joins the two.
static uint32_t take_row_of(peeling *self, uint32_t column) {
    const uint32_t *edge = self->index.edges + self->index.start[column];
    while (self->taken[self->index.row_of[*edge]])
        edge++;
    uint32_t row = self->index.row_of[*edge];
    self->taken[row] = true;
    for (uint32_t e = self->matrix->row_start[row]; e < self->matrix->row_start[row + 1]; e++) {
        self->open_edges[self->matrix->edges[e].column]--;
        offer_column(self, self->matrix->edges[e].column);
    }
    return *edge;
}

// Appends the row of edge `lead`, turned so that this edge comes first and has shift 0.
static void append_row(const peeling *self, uint32_t lead, qc_matrix *to) {
    const qc_matrix *from = self->matrix;
    const uint32_t *start = from->row_start + self->index.row_of[lead];
    uint32_t at = to->row_start[to->rows], turn = from->z - from->edges[lead].shift;
    to->edges[at++] = (qc_edge){from->edges[lead].column, 0};
    for (uint32_t e = start[0]; e < start[1]; e++)
        if (e != lead)
            to->edges[at++] =
                (qc_edge){from->edges[e].column, (from->edges[e].shift + turn) % from->z};
    to->row_start[++to->rows] = at;
}

// A column with one open edge is a pivot, encoded after all rows that are still open. Where there
// is none, a row moves to the gap. Pivots fill `leads` from the front, the gap from the back.
static uint32_t peel(peeling *self, uint32_t *leads, uint32_t count) {
    uint32_t pivots = 0;
    while (pivots < count) {
        uint64_t key = pop_key(self);
        uint32_t column = ~(uint32_t)key;
        if (key == column_key(self, column)) {
            bool is_pivot = self->open_edges[column] == 1 && self->rules[column] != PIVOT_BARRED;
            uint32_t at = is_pivot ? pivots++ : --count;
            leads[at] = take_row_of(self, column);
        }
    }
    return pivots;
}

row_order encoder_order_rows(const qc_matrix *matrix, uint32_t rows, const pivot_rule *rules) {
    size_t edge_count = matrix->row_start[rows];
    peeling self = {.matrix = matrix,
                    .rules = rules,
                    .index = column_index_create(matrix, rows),
                    .open_edges = NEW_ARRAY(uint32_t, matrix->columns),
                    .taken = NEW_ARRAY(bool, rows),
                    .heap = NEW_ARRAY(uint64_t, edge_count)};
    for (uint32_t column = 0; column < matrix->columns; column++) {
        self.open_edges[column] = column_index_degree(&self.index, column);
        offer_column(&self, column);
    }
    uint32_t count = 0;
    for (uint32_t row = 0; row < rows; row++)
        count += matrix->row_start[row + 1] > matrix->row_start[row];

    uint32_t *leads = NEW_ARRAY(uint32_t, count);
    row_order order = {qc_matrix_create(matrix->z, count, matrix->columns, edge_count),
                       peel(&self, leads, count)};
    order.matrix->rows = 0;
    for (uint32_t i = 0; i < count; i++)
        append_row(&self, leads[i < order.pivots ? order.pivots - 1 - i : i], order.matrix);

    free(leads);
    free(self.heap);
    free(self.taken);
    free(self.open_edges);
    column_index_release(&self.index);
    return order;
}
