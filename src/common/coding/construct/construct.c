#include "coding/construct/construct.h"

#include "base/memory.h"
#include "coding/construct/refine.h"
#include "coding/construct/shifts.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum {
    FINE_COLUMNS = 700,   // a base graph this wide holds the ensemble's rates and degrees well
    FEWEST_COLUMNS = 120, // short codes go down to this, for circulants that fill the vector lanes
    MOST_COLUMNS = 4096,
    VECTOR_LANES = 32,
};

static uint32_t columns_for(uint32_t length, uint32_t z) {
    return (length + z / 2) / z;
}

static bool is_crowded(const ensemble *source, uint32_t columns) {
    base_nodes nodes = base_nodes_create(source, columns);
    base_nodes_release(&nodes);
    return nodes.crowded;
}

// A power of two.
static uint32_t choose_circulant_size(const ensemble *source, uint32_t length) {
    uint32_t z = 1;
    while (length / (2 * z) >= (z < VECTOR_LANES ? FEWEST_COLUMNS : FINE_COLUMNS))
        z *= 2;
    while (z > 1 && 2 * length / z <= MOST_COLUMNS && is_crowded(source, columns_for(length, z)))
        z /= 2;
    return z;
}

static qc_matrix *build_matrix(const base_nodes *nodes, uint32_t z, random_stream *random) {
    base_graph base = base_graph_create(nodes, z, random);
    construct_refine(&base, random);
    qc_matrix *matrix = base_graph_finish(&base);
    for (uint32_t layer = 0, row = 0; row < matrix->rows; row += nodes->rows.layer_size[layer++])
        construct_shifts(matrix, row, row + nodes->rows.layer_size[layer],
                         nodes->columns.layer_size[0], random);
    return matrix;
}

// The code that remains without any layer's nodes, as an ensemble. The caller frees its classes.
static ensemble lower_ensemble(const ensemble *source) {
    ensemble lower = {.edge_types = source->edge_types,
                      .variables = NEW_ARRAY(node_class, source->variable_count),
                      .checks = NEW_ARRAY(node_class, source->check_count)};
    double share = 0;
    for (size_t i = 0; i < source->variable_count; i++) {
        if (source->variables[i].layer == 0) {
            lower.variables[lower.variable_count++] = source->variables[i];
            share += source->variables[i].share;
        }
    }
    for (size_t i = 0; i < source->check_count; i++) {
        if (source->checks[i].layer == 0) {
            lower.checks[lower.check_count] = source->checks[i];
            lower.checks[lower.check_count++].share /= share;
        }
    }
    return lower;
}

// The upper bits reach the destination as the lower ones do, so the lower code's design suits them.
static qc_matrix *build_syndrome_code(const ensemble *source, uint32_t columns, uint32_t z,
                                      random_stream *random) {
    ensemble lower = lower_ensemble(source);
    base_nodes nodes = base_nodes_create(&lower, columns);
    qc_matrix *matrix = build_matrix(&nodes, z, random);
    base_nodes_release(&nodes);
    free(lower.variables);
    free(lower.checks);
    return matrix;
}

static void add_layers(code_graph *graph, const ensemble *source, const base_nodes *nodes,
                       random_stream *random) {
    uint32_t row = nodes->rows.layer_size[0], column = nodes->columns.layer_size[0];
    for (unsigned i = 0; i < source->layer_count; i++) {
        graph_layer *layer = &graph->layers[graph->layer_count++];
        memcpy(layer->name, source->layers[i].name, sizeof layer->name);
        layer->kind = source->layers[i].kind;
        layer->threshold_db = source->layers[i].threshold_db;
        if (layer->kind == LAYER_EXPURGATED) {
            layer->first = row;
            row += layer->count = nodes->rows.layer_size[i + 1];
        } else {
            layer->first = column;
            column += layer->count = nodes->columns.layer_size[i + 1];
            layer->syndrome_code =
                build_syndrome_code(source, layer->count, graph->matrix->z, random);
        }
    }
}

code_graph *construct_code(const ensemble *source, uint32_t length, uint64_t seed, failure *why) {
    if (length < CONSTRUCT_MIN_LENGTH || length > CONSTRUCT_MAX_LENGTH) {
        failure_set(why, STATUS_BAD_INPUT, "a code's length must be from %d to %d bits, not %u",
                    CONSTRUCT_MIN_LENGTH, CONSTRUCT_MAX_LENGTH, length);
        return NULL;
    }
    random_stream random = {.key = random_named(seed, "code")};
    uint32_t z = choose_circulant_size(source, length);
    base_nodes nodes = base_nodes_create(source, columns_for(length, z));
    code_graph *graph = NEW(code_graph);
    graph->matrix = build_matrix(&nodes, z, &random);
    graph->base_rows = nodes.rows.layer_size[0];
    graph->threshold_db = source->threshold_db;
    add_layers(graph, source, &nodes, &random);
    base_nodes_release(&nodes);
    return graph;
}

// As in the paper's designs: half the base code's check degree, and at most one new edge a bit.
static uint32_t extra_check_degree(const code_graph *graph, uint32_t rows) {
    const qc_matrix *matrix = graph->matrix;
    double base_degree = matrix->row_start[graph->base_rows] / fmax(1, graph->base_rows);
    double degree = fmin(round(base_degree / 2), round((double)matrix->columns / rows));
    return (uint32_t)fmin(fmax(degree, 2), matrix->columns);
}

// Deals the columns like cards, so that all get nearly the same number of new edges.
static void append_rows(qc_matrix *matrix, uint32_t rows, uint32_t degree, random_stream *random) {
    size_t edge = matrix->row_start[matrix->rows];
    matrix->row_start =
        memory_resize(matrix->row_start, (size_t)matrix->rows + rows + 1, sizeof(uint32_t));
    matrix->edges = memory_resize(matrix->edges, edge + (size_t)rows * degree, sizeof(qc_edge));
    uint32_t *deck = NEW_ARRAY(uint32_t, matrix->columns), left = 0;
    for (uint32_t column = 0; column < matrix->columns; column++)
        deck[column] = column;
    while (rows--) {
        if (left < degree)
            shuffle_numbers(deck, left = matrix->columns, random);
        for (uint32_t i = 0; i < degree; i++)
            matrix->edges[edge++] = (qc_edge){deck[--left], 0};
        matrix->row_start[++matrix->rows] = edge;
    }
    free(deck);
}

bool construct_extra_layer(code_graph *graph, uint32_t parity_bits, uint64_t seed, failure *why) {
    qc_matrix *matrix = graph->matrix;
    uint32_t bits = matrix->columns * matrix->z;
    if (graph->layer_count == MAX_LAYERS)
        return fail_input(why, "the code has %d layers already, which is the limit", MAX_LAYERS);
    if (parity_bits < 1 || parity_bits > bits)
        return fail_input(why, "the extra parity must be from 1 to the code's %u bits, not %u",
                          bits, parity_bits);
    random_stream random = {.key = random_at(random_named(seed, "layer"), graph->layer_count)};
    graph_layer *layer = &graph->layers[graph->layer_count++];
    *layer = (graph_layer){.kind = LAYER_EXPURGATED,
                           .first = matrix->rows,
                           .count = (parity_bits + matrix->z - 1) / matrix->z,
                           .threshold_db = NAN};
    if (graph->layer_count == 1)
        snprintf(layer->name, sizeof layer->name, "extra");
    else
        snprintf(layer->name, sizeof layer->name, "extra%u", graph->layer_count);
    append_rows(matrix, layer->count, extra_check_degree(graph, layer->count), &random);
    construct_shifts(matrix, layer->first, matrix->rows, matrix->columns, &random);
    return true;
}
