// The second word has two tasks. Alone, it must decode about as well as the first. Together, the
// two should be a better code than one word heard twice. Fresh parity fails the first task, since
// belief propagation cannot start from it, and plain repetition fails the second.
//
// So a bit v of low degree is replaced by the sum m of v and some other bits A of one of its
// checks. If v has degree 2, its checks are
//
//     B + A + v = 0   and   v + C = 0.
//
// With m = A + v they become three shorter checks, as a code of lower rate should have:
//
//     B + m = 0,   m + A + v = 0   and   v + C = 0.
//
// A receiver that hears m but not v in effect joins the last two into m + A + C = 0. That is the
// first code again, with the edges of A moved to the next check. Every bit has kept its degree. The
// checks keep theirs too if each gets as many edges as it gives. So edges move along trails through
// the bits of degree 2, and only the checks at the two ends of a trail change their degree.
//
// A code with few bits of degree 2, such as a regular one, also replaces its next lightest bits.
// Each of those makes the word alone a little worse, so their A is a single bit.
//
// All this is done on whole circulants, so the longer code is quasi-cyclic too.
#include "coding/codec/second_word.h"

#include "base/memory.h"
#include "coding/matrix/column_index.h"

// Moving more edges gains nothing, and harms the word alone.
enum { ROW_EDGES_PER_MOVED_EDGE = 3, ROWS_PER_SUM_WHEN_FEW = 4 };

typedef enum {
    COLUMN_UNSENT,   // has punctured or shortened bits, and is left as it is
    COLUMN_FREE,     // may become either of the last two
    COLUMN_WAITING,  // has degree 2, and no trail has passed it yet
    COLUMN_REPEATED, // is in some A
    COLUMN_REPLACED,
} column_use;

typedef struct {
    const qc_matrix *matrix;
    column_index index;
    column_use *use;
    bool *moved; // per edge
    second_word made;
} builder;

static const uint32_t *edges_of(const builder *self, uint32_t column) {
    return self->index.edges + self->index.start[column];
}

// Makes a sum of `edge` and up to `most` other edges of its row. False when none is left.
static bool add_sum(builder *self, uint32_t edge, uint32_t most) {
    const qc_matrix *matrix = self->matrix;
    qc_matrix *sums = self->made.sums;
    uint32_t row = self->index.row_of[edge], own = matrix->edges[edge].column, count = 0;
    qc_edge *sum = sums->edges + sums->row_start[sums->rows];
    for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1] && count < most; e++) {
        column_use *use = &self->use[matrix->edges[e].column];
        if (self->moved[e] || matrix->edges[e].column == own ||
            (*use != COLUMN_FREE && *use != COLUMN_REPEATED))
            continue;
        self->moved[e] = true;
        *use = COLUMN_REPEATED;
        sum[count++] = matrix->edges[e];
    }
    if (!count)
        return false;
    sum[count++] = matrix->edges[edge];
    self->use[own] = COLUMN_REPLACED;
    self->made.row[sums->rows] = row;
    self->made.column[sums->rows] = own;
    sums->row_start[sums->rows + 1] = sums->row_start[sums->rows] + count;
    sums->rows++;
    return true;
}

// Returns their number, and one of them in `edge`.
static uint32_t waiting_edges(const builder *self, uint32_t row, uint32_t *edge) {
    uint32_t count = 0;
    for (uint32_t e = self->matrix->row_start[row]; e < self->matrix->row_start[row + 1]; e++)
        if (self->use[self->matrix->edges[e].column] == COLUMN_WAITING) {
            *edge = e;
            count++;
        }
    return count;
}

// A trail of one step is nothing but its two ends, so it moves a single edge.
static void follow_trail(builder *self, uint32_t row) {
    for (uint32_t edge = 0, steps = 0, unused; waiting_edges(self, row, &edge); steps++) {
        uint32_t column = self->matrix->edges[edge].column;
        const uint32_t *ends = edges_of(self, column);
        uint32_t next = self->index.row_of[ends[0] == edge ? ends[1] : ends[0]];
        uint32_t share = qc_matrix_degree(self->matrix, row) / ROW_EDGES_PER_MOVED_EDGE;
        self->use[column] = COLUMN_REPLACED;
        add_sum(self, edge, steps || waiting_edges(self, next, &unused) ? share : 1);
        row = next;
    }
}

// A trail that starts at a row with an odd count ends at another such row. The rest are closed.
static void replace_degree_2(builder *self, uint32_t rows) {
    uint32_t edge;
    for (uint32_t row = 0; row < rows; row++)
        if (waiting_edges(self, row, &edge) % 2)
            follow_trail(self, row);
    for (uint32_t row = 0; row < rows; row++)
        follow_trail(self, row);
}

static void replace_next_lightest(builder *self) {
    uint32_t columns = self->matrix->columns, lightest = UINT32_MAX;
    for (uint32_t column = 0; column < columns; column++) {
        uint32_t degree = column_index_degree(&self->index, column);
        if (self->use[column] == COLUMN_FREE && degree > 2 && degree < lightest)
            lightest = degree;
    }
    for (uint32_t column = 0; column < columns; column++)
        if (column_index_degree(&self->index, column) == lightest)
            for (uint32_t i = 0; i < lightest && self->use[column] == COLUMN_FREE; i++)
                add_sum(self, edges_of(self, column)[i], 1);
}

static column_use first_use(const builder *self, const code_graph *graph, uint32_t column) {
    if (code_graph_count(graph, BIT_SENT, code_graph_column(graph, column)) < graph->matrix->z)
        return COLUMN_UNSENT;
    const uint32_t *ends = edges_of(self, column), *row_of = self->index.row_of;
    bool joins_two_rows =
        column_index_degree(&self->index, column) == 2 && row_of[ends[0]] != row_of[ends[1]];
    return joins_two_rows ? COLUMN_WAITING : COLUMN_FREE;
}

// A matrix may come with z = 1 and still be made of circulants, which the decoder then finds. In
// the order of their columns, the sums are circulants too.
static second_word sorted_by_column(second_word *made) {
    const qc_matrix *sums = made->sums;
    uint32_t *number = NEW_ARRAY(uint32_t, sums->columns); // of each column's sum, from 1
    uint32_t *order = NEW_ARRAY(uint32_t, sums->rows);
    second_word sorted = {NULL, NEW_ARRAY(uint32_t, sums->rows), NEW_ARRAY(uint32_t, sums->rows)};
    for (uint32_t i = 0; i < sums->rows; i++)
        number[made->column[i]] = i + 1;
    for (uint32_t column = 0, count = 0; column < sums->columns; column++)
        if (number[column]) {
            order[count] = number[column] - 1;
            sorted.row[count] = made->row[order[count]];
            sorted.column[count++] = column;
        }
    sorted.sums = qc_matrix_select(sums, order, sums->rows, 0, sums->columns);
    free(number);
    free(order);
    second_word_release(made);
    return sorted;
}

second_word second_word_create(const code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    uint32_t edges = matrix->row_start[graph->base_rows], columns = matrix->columns;
    builder self = {.matrix = matrix,
                    .index = column_index_create(matrix, graph->base_rows),
                    .use = NEW_ARRAY(column_use, columns),
                    .moved = NEW_ARRAY(bool, edges),
                    .made = {qc_matrix_create(matrix->z, columns, columns, edges),
                             NEW_ARRAY(uint32_t, columns), NEW_ARRAY(uint32_t, columns)}};
    self.made.sums->rows = 0;
    for (uint32_t column = 0; column < columns; column++)
        self.use[column] = first_use(&self, graph, column);
    replace_degree_2(&self, graph->base_rows);
    if (self.made.sums->rows * ROWS_PER_SUM_WHEN_FEW < graph->base_rows)
        replace_next_lightest(&self);
    free(self.use);
    free(self.moved);
    column_index_release(&self.index);
    return matrix->z == 1 ? sorted_by_column(&self.made) : self.made;
}

void second_word_release(second_word *self) {
    qc_matrix_destroy(self->sums);
    free(self->row);
    free(self->column);
}
