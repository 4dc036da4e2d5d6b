#include "coding/construct/base_graph.h"

#include "base/memory.h"

enum { REPAIR_TRIES = 2000 };

void shuffle_numbers(uint32_t *numbers, uint32_t count, random_stream *random) {
    for (uint32_t i = count; i > 1; i--) {
        uint32_t other = random_below(random, i), kept = numbers[i - 1];
        numbers[i - 1] = numbers[other];
        numbers[other] = kept;
    }
}

// The count of edges between the row of one edge and the column of another.
static uint16_t *joins(const base_graph *self, uint32_t row_edge, uint32_t column_edge) {
    return self->joins + (size_t)self->row_of[row_edge] * self->matrix->columns +
           self->matrix->edges[column_edge].column;
}

bool base_graph_can_swap(const base_graph *self, uint32_t a, uint32_t b) {
    return !*joins(self, a, b) && !*joins(self, b, a);
}

void base_graph_swap(base_graph *self, uint32_t a, uint32_t b) {
    --*joins(self, a, a);
    --*joins(self, b, b);
    ++*joins(self, a, b);
    ++*joins(self, b, a);
    qc_edge kept = self->matrix->edges[a];
    self->matrix->edges[a] = self->matrix->edges[b];
    self->matrix->edges[b] = kept;
}

static void lay_out_rows(base_graph *self) {
    const node_list *rows = &self->nodes->rows;
    uint32_t filled[MAX_EDGE_TYPES] = {0}, edge = 0;
    for (uint32_t row = 0; row < rows->count; row++) {
        for (unsigned type = 0; type < self->nodes->edge_types; type++) {
            for (unsigned i = 0; i < rows->nodes[row].degree[type]; i++) {
                self->by_type[self->type_start[type] + filled[type]++] = edge;
                self->row_of[edge++] = row;
            }
        }
        self->matrix->row_start[row + 1] = edge;
    }
}

static void match_sockets(base_graph *self, unsigned type, random_stream *random) {
    uint32_t *edges = self->by_type + self->type_start[type];
    uint32_t count = self->type_start[type + 1] - self->type_start[type], at = 0;
    shuffle_numbers(edges, count, random);
    for (uint32_t column = 0; column < self->matrix->columns; column++) {
        for (unsigned i = 0; i < self->nodes->columns.nodes[column].degree[type]; i++, at++) {
            self->matrix->edges[edges[at]].column = column;
            ++*joins(self, edges[at], edges[at]);
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        for (int try = 0; try<REPAIR_TRIES && * joins(self, edges[i], edges[i])> 1; try++) {
            uint32_t other = edges[random_below(random, count)];
            if (base_graph_can_swap(self, edges[i], other))
                base_graph_swap(self, edges[i], other);
        }
    }
}

base_graph base_graph_create(const base_nodes *nodes, uint32_t z, random_stream *random) {
    base_graph self = {.nodes = nodes};
    for (unsigned type = 0; type < nodes->edge_types; type++)
        self.type_start[type + 1] = self.type_start[type] + node_list_sockets(&nodes->rows, type);
    uint32_t count = self.type_start[nodes->edge_types];
    self.matrix = qc_matrix_create(z, nodes->rows.count, nodes->columns.count, count);
    self.row_of = NEW_ARRAY(uint32_t, count);
    self.by_type = NEW_ARRAY(uint32_t, count);
    self.joins = NEW_ARRAY(uint16_t, (size_t)nodes->rows.count * nodes->columns.count);
    lay_out_rows(&self);
    for (unsigned type = 0; type < nodes->edge_types; type++)
        match_sockets(&self, type, random);
    return self;
}

// Only a crowded graph still has repeated edges.
static void drop_repeated_edges(base_graph *self) {
    qc_matrix *matrix = self->matrix;
    uint32_t kept = 0;
    for (uint32_t row = 0, e = 0; row < matrix->rows; row++) {
        for (; e < matrix->row_start[row + 1]; e++)
            if (--*joins(self, e, e) == 0)
                matrix->edges[kept++] = matrix->edges[e];
        matrix->row_start[row + 1] = kept;
    }
}

qc_matrix *base_graph_finish(base_graph *self) {
    drop_repeated_edges(self);
    free(self->row_of);
    free(self->by_type);
    free(self->joins);
    return self->matrix;
}
