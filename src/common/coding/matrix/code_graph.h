// One finite code with its layers, from a construction, a standard or a user's matrix.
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

// A punctured bit is not sent, so the receiver knows nothing of it. A shortened bit is not sent
// either, but it is 0 in every word. Code files store the values of both enums.
typedef enum { BIT_SENT, BIT_PUNCTURED, BIT_SHORTENED } bit_role;
typedef enum { STANDARD_NONE, STANDARD_NR, STANDARD_WIFI, STANDARD_UNCODED } code_standard;

typedef struct {
    uint32_t first, count; // bits, from 0
} bit_range;

// All that fixes an NR code block: see standards/nr.h.
typedef struct {
    uint32_t base_graph, lifting, information_bits, length, rv;
    uint32_t layer_rows; // how many of the unsent block rows form the upper layer
} nr_block;

typedef struct {
    qc_matrix *matrix;  // the base rows, then the rows of each expurgated layer
    uint32_t base_rows; // the checks that every code word satisfies
    uint8_t *roles;     // a bit_role for each bit, or NULL when all are sent
    graph_layer layers[MAX_LAYERS];
    unsigned layer_count;
    double threshold_db;    // NaN when unknown
    code_standard standard; // a standard's code has its information bits first
    nr_block nr;            // with STANDARD_NR
} code_graph;

void code_graph_destroy(code_graph *graph);

static inline uint32_t code_graph_bits(const code_graph *graph) {
    return graph->matrix->columns * graph->matrix->z;
}

static inline bit_range code_graph_column(const code_graph *graph, uint32_t column) {
    return (bit_range){column * graph->matrix->z, graph->matrix->z};
}

const char *bit_role_name(bit_role role);
// Ranges must lie within the word.
void code_graph_mark(code_graph *graph, bit_role role, bit_range bits);
uint32_t code_graph_count(const code_graph *graph, bit_role role, bit_range bits);
// Moves `range`, which starts as {0}, to the next run of bits with this role. False past the last.
bool code_graph_next_range(const code_graph *graph, bit_role role, bit_range *range);
// All those runs; the caller frees them.
bit_range *code_graph_ranges(const code_graph *graph, bit_role role, size_t *count);
// Whether all the bits of this block column are punctured.
bool code_graph_punctures(const code_graph *graph, uint32_t column);
// Whether the bits with this role fill whole block columns.
bool code_graph_has_whole_columns(const code_graph *graph, bit_role role);
