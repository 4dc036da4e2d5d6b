#include "coding/codec/second_word.h"

#include "base/memory.h"
#include "coding/matrix/column_index.h"

typedef struct {
    const code_graph *graph;
    column_index index;
    bool *replaced; // per column
    bool *pending;  // per column: to be replaced, and not yet given a row
    bool *taken;    // per edge: part of a sum
    second_word made;
} splitter;

static uint32_t degree_of(const splitter *self, uint32_t edge) {
    return column_index_degree(&self->index, self->graph->matrix->edges[edge].column);
}

static uint32_t edges_to_move(uint32_t row_degree) {
    return row_degree / 3;
}

// The row's free edge with the column of highest degree, or UINT32_MAX.
static uint32_t best_free_edge(const splitter *self, uint32_t row) {
    const qc_matrix *matrix = self->graph->matrix;
    uint32_t best = UINT32_MAX;
    for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
        if (!self->taken[e] && !self->replaced[matrix->edges[e].column] &&
            (best == UINT32_MAX || degree_of(self, e) > degree_of(self, best)))
            best = e;
    return best;
}

static void add_sum(splitter *self, uint32_t edge) {
    const qc_matrix *matrix = self->graph->matrix;
    qc_matrix *sums = self->made.sums;
    uint32_t row = self->index.row_of[edge], first = sums->row_start[sums->rows], count = 0;
    while (count < edges_to_move(qc_matrix_degree(matrix, row))) {
        uint32_t moved = best_free_edge(self, row);
        if (moved == UINT32_MAX)
            break;
        self->taken[moved] = true;
        sums->edges[first + count++] = matrix->edges[moved];
    }
    if (!count)
        return;
    sums->edges[first + count++] = matrix->edges[edge];
    self->made.row[sums->rows] = row;
    self->made.column[sums->rows] = matrix->edges[edge].column;
    sums->row_start[++sums->rows] = first + count;
}

static uint32_t pending_edges(const splitter *self, uint32_t row, uint32_t *last) {
    const qc_matrix *matrix = self->graph->matrix;
    uint32_t count = 0;
    for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
        if (self->pending[matrix->edges[e].column]) {
            *last = e;
            count++;
        }
    return count;
}

static void follow_trail(splitter *self, uint32_t row) {
    for (uint32_t edge = 0; pending_edges(self, row, &edge);) {
        uint32_t column = self->graph->matrix->edges[edge].column;
        const uint32_t *ends = self->index.edges + self->index.start[column];
        self->pending[column] = false;
        add_sum(self, edge);
        row = self->index.row_of[ends[0] == edge ? ends[1] : ends[0]];
    }
}

static void mark_links(splitter *self) {
    const code_graph *graph = self->graph;
    for (uint32_t column = 0; column < graph->matrix->columns; column++) {
        const uint32_t *ends = self->index.edges + self->index.start[column];
        self->replaced[column] = self->pending[column] =
            column_index_degree(&self->index, column) == 2 &&
            self->index.row_of[ends[0]] != self->index.row_of[ends[1]] &&
            code_graph_count(graph, BIT_SENT, code_graph_column(graph, column)) == graph->matrix->z;
    }
}

second_word second_word_create(const code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    uint32_t edges = matrix->row_start[graph->base_rows], columns = matrix->columns, last;
    splitter self = {.graph = graph,
                     .index = column_index_create(matrix, graph->base_rows),
                     .replaced = NEW_ARRAY(bool, columns),
                     .pending = NEW_ARRAY(bool, columns),
                     .taken = NEW_ARRAY(bool, edges),
                     .made = {qc_matrix_create(matrix->z, columns, columns, edges),
                              NEW_ARRAY(uint32_t, columns), NEW_ARRAY(uint32_t, columns)}};
    self.made.sums->rows = 0;
    mark_links(&self);
    for (uint32_t row = 0; row < graph->base_rows; row++)
        if (pending_edges(&self, row, &last) % 2)
            follow_trail(&self, row);
    for (uint32_t row = 0; row < graph->base_rows; row++)
        follow_trail(&self, row);
    free(self.replaced);
    free(self.pending);
    free(self.taken);
    column_index_release(&self.index);
    return self.made;
}

void second_word_release(second_word *self) {
    qc_matrix_destroy(self->sums);
    free(self->row);
    free(self->column);
}
