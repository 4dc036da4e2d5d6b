// One finite code with its layers, from a construction or from a user's matrix.
#pragma once
#include "coding/ensemble/ensemble.h"
#include "coding/matrix/qc_matrix.h"

typedef struct {
    char name[NAME_SIZE];
    layer_kind kind;
    // Expurgated: block rows after the base rows. Lengthened: block columns after the lower ones.
    uint32_t first, count;
    // Lengthened: the second code, over this layer's bits, for `forward: upper-syndrome`.
    qc_matrix *syndrome_code;
    double threshold_db; // NaN when unknown
} graph_layer;

typedef struct {
    qc_matrix *matrix;  // the base rows, then the rows of each expurgated layer
    uint32_t base_rows; // the checks that every code word satisfies
    uint8_t *punctured; // a flag per block column, or NULL when all are sent
    graph_layer layers[MAX_LAYERS];
    unsigned layer_count;
    double threshold_db; // NaN when unknown
} code_graph;

void code_graph_destroy(code_graph *graph);
