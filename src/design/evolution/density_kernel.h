// The inner loops of density.c, compiled once for each instruction set. No sum is reordered, so
// all give the same bits. A file defines DENSITY_KERNEL as its table's name to get the code.
#pragma once
#include "design/evolution/density.h"

typedef struct {
    // out = the sum of rows[i] * in->at[i]
    void (*transform)(const density *rows, const density *in, density *out);
    void (*through_nodes)(const node_set *nodes, const density *in, density *out);
    void (*measure_nodes)(const node_set *nodes, const density *in, const density *weights,
                          double *measures);
} density_kernel;

extern const density_kernel density_kernel_portable, density_kernel_avx2;

#ifdef DENSITY_KERNEL

enum { DEGREE_BITS = 10, LANES = 4 };
_Static_assert(ENSEMBLE_MAX_DEGREE >> DEGREE_BITS == 0, "a degree must fit the table of squares");

// Added to every product, which keeps slow subnormal numbers out.
#define NEGLIGIBLE 1e-150

// of[type][k] is what arrives on that type, to the power 2^k.
typedef struct {
    density of[MAX_EDGE_TYPES][DEGREE_BITS];
} squares;

static void transform(const density *rows, const density *in, density *out) {
    density sum = {0};
    for (int row = 0; row < DENSITY_POINTS; row++)
#pragma GCC unroll 48
        for (int i = 0; i < DENSITY_POINTS; i++)
            sum.at[i] += rows[row].at[i] * in->at[row];
    *out = sum;
}

static inline void multiply(density *restrict product, const density *restrict factor) {
    for (int i = 0; i < DENSITY_POINTS; i++)
        product->at[i] = product->at[i] * factor->at[i] + NEGLIGIBLE;
}

static void fill_squares(const node_set *nodes, const density *in, squares *table) {
    for (unsigned type = 0; type < nodes->edge_types; type++) {
        unsigned bits = 0;
        for (size_t c = 0; c < nodes->count; c++)
            bits |= nodes->classes[c].degree[type];
        density *power = table->of[type];
        for (*power = in[type]; bits >>= 1; power++) {
            power[1] = power[0];
            multiply(&power[1], &power[0]);
        }
    }
}

static inline void multiply_by_inputs(density *product, const node_class *node, unsigned edge_types,
                                      const squares *table) {
    for (unsigned type = 0; type < edge_types; type++)
        for (unsigned bits = node->degree[type]; bits; bits &= bits - 1)
            multiply(product, &table->of[type][__builtin_ctz(bits)]);
}

// Leaving out a socket's own input is one division at the end, as every term has that factor.
static void through_nodes(const node_set *nodes, const density *in, density *restrict out) {
    squares table;
    fill_squares(nodes, in, &table);
    for (unsigned type = 0; type < nodes->edge_types; type++)
        out[type] = (density){0};
    for (const node_class *node = nodes->classes; node < nodes->classes + nodes->count; node++) {
        density product;
        for (int i = 0; i < DENSITY_POINTS; i++)
            product.at[i] = node->share;
        multiply_by_inputs(&product, node, nodes->edge_types, &table);
        for (unsigned type = 0; type < nodes->edge_types; type++) {
            double degree = node->degree[type];
            if (degree > 0)
                for (int i = 0; i < DENSITY_POINTS; i++)
                    out[type].at[i] += degree * product.at[i];
        }
    }
    for (unsigned type = 0; type < nodes->edge_types; type++)
        for (int i = 0; i < DENSITY_POINTS; i++)
            out[type].at[i] /= in[type].at[i];
}

static void measure_nodes(const node_set *nodes, const density *in, const density *weights,
                          double *measures) {
    squares table;
    fill_squares(nodes, in, &table);
    for (size_t c = 0; c < nodes->count; c++) {
        density product = *weights;
        multiply_by_inputs(&product, &nodes->classes[c], nodes->edge_types, &table);
        double sums[LANES] = {0};
        for (int i = 0; i < DENSITY_POINTS; i += LANES)
            for (int lane = 0; lane < LANES; lane++)
                sums[lane] += product.at[i + lane];
        measures[c] = sums[0] + sums[1] + sums[2] + sums[3];
    }
}

const density_kernel DENSITY_KERNEL = {transform, through_nodes, measure_nodes};

#endif
