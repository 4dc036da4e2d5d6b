// The base graph: which block rows each block column joins.
#pragma once
#include "base/numeric/random.h"
#include "coding/construct/nodes.h"
#include "coding/matrix/qc_matrix.h"

// A row keeps its edges, and an edge its type; only the columns at their other ends change.
typedef struct {
    const base_nodes *nodes;
    qc_matrix *matrix;
    uint32_t *row_of;                        // per edge
    uint32_t *by_type;                       // all edges, those of one type together
    uint32_t type_start[MAX_EDGE_TYPES + 1]; // offsets into `by_type`
    uint16_t *joins;                         // rows * columns counts of edges
} base_graph;

// Matches the sockets at random. `nodes` must outlive the graph.
base_graph base_graph_create(const base_nodes *nodes, uint32_t z, random_stream *random);
// Whether two edges of one type can trade columns without making a row name a column twice.
bool base_graph_can_swap(const base_graph *self, uint32_t a, uint32_t b);
void base_graph_swap(base_graph *self, uint32_t a, uint32_t b);
// Releases the graph and returns its matrix, without shifts.
qc_matrix *base_graph_finish(base_graph *self);

void shuffle_numbers(uint32_t *numbers, uint32_t count, random_stream *random);
