// The reference decoder's arithmetic: exact sum-product on likelihood ratios P(0) / P(1), which
// needs no exp or log. A check works on the probability that a sign is wrong, which, unlike tanh,
// keeps its precision for large LLRs.
#pragma once
#include "coding/decode/kernels/vector.h"

// Messages end at 28 nats and beliefs at 55, so no quotient of the two is subnormal.
#define FLOODING_LEAST_WRONG 0x1p-41F
enum { FLOODING_BELIEF_OCTAVES = 80 };

enum { FLOAT_LANES = VECTOR_BYTES / sizeof(float) };

// The probability that just one of two signs is wrong.
INLINE floats either_wrong(floats a, floats b) {
    return a * (1 - (b + b)) + b;
}

// One vector of checks. `beliefs` and `messages` step by `stride`; `kept` takes 3 vectors an edge.
INLINE void flood_checks(size_t degree, size_t stride, const floats *beliefs, floats *messages,
                         vector parity, floats *kept) {
    const floats certain = (floats){0} + FLOODING_LEAST_WRONG;
    const vector one = (vector)((floats){0} + 1);
    floats running = certain;
    for (size_t e = 0; e < degree; e++) {
        floats belief = beliefs[e * stride], message = messages[e * stride];
        vector is_one = (vector)(belief < message);
        floats wrong =
            (floats)vector_select(is_one, (vector)belief, (vector)message) / (belief + message);
        parity ^= is_one;
        kept[3 * e] = (floats)is_one;
        kept[3 * e + 1] = wrong;
        kept[3 * e + 2] = running;
        running = either_wrong(running, wrong);
    }
    running = certain;
    for (size_t e = degree; e-- > 0;) {
        floats wrong = either_wrong(kept[3 * e + 2], running);
        vector bit = (parity ^ (vector)kept[3 * e]) & one;
        // (1 - wrong) / wrong for a 0, and its inverse for a 1.
        messages[e * stride] = (wrong - (floats)(bit ^ one)) / ((floats)bit - wrong);
        running = either_wrong(running, kept[3 * e + 1]);
    }
}

INLINE void multiply_by(double *restrict products, const float *restrict factors, size_t count) {
    for (size_t k = 0; k < count; k++)
        products[k] *= factors[k];
}

INLINE void flood_gather(size_t z, size_t rows, const qc_edge *edges, const float *beliefs,
                         float *inputs) {
    for (size_t r = 0; r < rows; r++, inputs += z) {
        const float *column = beliefs + edges[r].column * z;
        size_t shift = z == 1 ? 0 : edges[r].shift;
        memcpy(inputs, column + shift, (z - shift) * sizeof(float));
        memcpy(inputs + z - shift, column, shift * sizeof(float));
    }
}

INLINE void flood_scatter(size_t z, size_t rows, const qc_edge *edges, const float *messages,
                          double *products) {
    for (size_t r = 0; r < rows; r++, messages += z) {
        double *column = products + edges[r].column * z;
        size_t shift = z == 1 ? 0 : edges[r].shift;
        multiply_by(column + shift, messages, z - shift);
        multiply_by(column, messages + z - shift, shift);
    }
}

INLINE void flood_tile(size_t z, const flooding_tile *tile, const float *beliefs, double *products,
                       float *scratch) {
    size_t width = tile->width, degree = tile->degree, rows = tile->rows;
    for (size_t e = 0; e < degree; e++)
        flood_gather(z, rows, tile->edges + e * rows, beliefs, scratch + e * width);
    for (size_t k = 0; k < rows * z; k += FLOAT_LANES)
        flood_checks(degree, width / FLOAT_LANES, (floats *)(scratch + k),
                     (floats *)(tile->messages + k), vector_load(tile->syndrome + k),
                     (floats *)(scratch + degree * width));
    for (size_t e = 0; e < degree; e++)
        flood_scatter(z, rows, tile->edges + e * rows, tile->messages + e * width, products);
}

static void flood(const flooding_tile *tile, const float *beliefs, double *products,
                  float *scratch) {
    if (tile->z == 1)
        flood_tile(1, tile, beliefs, products, scratch);
    else
        flood_tile(tile->z, tile, beliefs, products, scratch);
}

static void renew_beliefs(size_t count, const float *restrict channel, double *restrict products,
                          float *restrict beliefs) {
    const int32_t high_bits = (127 + FLOODING_BELIEF_OCTAVES) << 23;
    const int32_t low_bits = (127 - FLOODING_BELIEF_OCTAVES) << 23;
    for (size_t i = 0; i < count; i++) {
        // Positive floats compare as integers do, and compilers vectorise only those.
        float belief = (float)products[i];
        int32_t bits;
        memcpy(&bits, &belief, sizeof bits);
        bits = bits < high_bits ? bits : high_bits;
        bits = bits > low_bits ? bits : low_bits;
        memcpy(beliefs + i, &bits, sizeof bits);
        products[i] = channel[i];
    }
}
