// The reference decoder's check rule: exact sum-product in single precision, as plain loops that
// the compiler vectorises. It works on the probability that a sign is wrong, which, unlike tanh,
// keeps its precision for large LLRs.
#pragma once
#include "ldpc/kernels/vector.h"

#define FLOODING_INPUT_LIMIT 80.0F // exp(-80) is still a normal float
#define LN_2 0.693147181F

INLINE uint32_t float_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

INLINE float float_from_bits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

INLINE float flip_by(float value, float sign) {
    return float_from_bits(float_bits(value) ^ (float_bits(sign) & 0x80000000));
}

// 1 / (1 + exp(|llr|)). Both this and llr_of are good to a few parts in a million.
INLINE float error_probability(float llr) {
    int32_t magnitude = (int32_t)(float_bits(llr) & 0x7fffffff);
    int32_t limit = (int32_t)float_bits(FLOODING_INPUT_LIMIT);
    float x = float_from_bits((uint32_t)(magnitude < limit ? magnitude : limit));
    float rounded = x * (1 / LN_2) + 0x1.8p23F; // its low bits are the nearest integer
    float t = x - (rounded - 0x1.8p23F) * LN_2, square = t * t;
    // exp(t) = (even + odd) / (even - odd), by Pade.
    float even = 120 + 12 * square, odd = t * (60 + square);
    float above = float_from_bits(float_bits(even + odd) + (float_bits(rounded) << 23));
    return (even - odd) / (even - odd + above);
}

// ln((1 - p) / p), by the series of atanh once a power of two is taken out.
INLINE float llr_of(float p) {
    float q = 1 - p;
    uint32_t octaves = (float_bits(q) - float_bits(p) + 0x400000) >> 23;
    float scaled = float_from_bits(float_bits(p) + (octaves << 23));
    float s = (q - scaled) / (q + scaled), square = s * s;
    float series = 2 + square * (2.0F / 3 + square * (2.0F / 5 + square * (2.0F / 7)));
    return (float)(int32_t)octaves * LN_2 + s * series;
}

// The probability that just one of two signs is wrong.
INLINE float either_wrong(float a, float b) {
    return a + b * (1 - (a + a));
}

INLINE void flood_forward(size_t width, float *restrict inputs, const float *restrict messages,
                          float *restrict wrong, float *restrict before, float *restrict running,
                          float *restrict signs) {
    for (size_t k = 0; k < width; k++) {
        inputs[k] -= messages[k];
        signs[k] = flip_by(signs[k], inputs[k]);
        wrong[k] = error_probability(inputs[k]);
        before[k] = running[k];
        running[k] = either_wrong(running[k], wrong[k]);
    }
}

INLINE void flood_backward(size_t width, const float *restrict inputs, float *restrict messages,
                           const float *restrict wrong, const float *restrict before,
                           float *restrict running, const float *restrict signs) {
    for (size_t k = 0; k < width; k++) {
        float magnitude = llr_of(either_wrong(before[k], running[k]));
        messages[k] = flip_by(flip_by(magnitude, signs[k]), inputs[k]);
        running[k] = either_wrong(running[k], wrong[k]);
    }
}

INLINE void floats_fill(float *values, size_t count, float value) {
    for (size_t k = 0; k < count; k++)
        values[k] = value;
}

INLINE void floats_add(float *restrict sums, const float *restrict terms, size_t count) {
    for (size_t k = 0; k < count; k++)
        sums[k] += terms[k];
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
                          float *next) {
    for (size_t r = 0; r < rows; r++, messages += z) {
        float *column = next + edges[r].column * z;
        size_t shift = z == 1 ? 0 : edges[r].shift;
        floats_add(column + shift, messages, z - shift);
        floats_add(column, messages + z - shift, shift);
    }
}

INLINE void flood_tile(size_t z, const flooding_tile *tile, const float *beliefs, float *next,
                       float *scratch) {
    size_t width = tile->width & -(size_t)FLOODING_ALIGNMENT, size = tile->degree * width;
    size_t rows = tile->rows;
    float *inputs = scratch, *wrong = inputs + size, *before = wrong + size;
    float *running = before + size, *signs = running + width;
    float certain = error_probability(FLOODING_INPUT_LIMIT);
    memcpy(signs, tile->syndrome, width * sizeof(float));
    floats_fill(running, width, certain);
    for (size_t e = 0; e < tile->degree; e++)
        flood_gather(z, rows, tile->edges + e * rows, beliefs, inputs + e * width);
    for (size_t at = 0; at < size; at += width)
        flood_forward(width, inputs + at, tile->messages + at, wrong + at, before + at, running,
                      signs);
    floats_fill(running, width, certain);
    for (size_t e = tile->degree; e-- > 0;) {
        size_t at = e * width;
        flood_backward(width, inputs + at, tile->messages + at, wrong + at, before + at, running,
                       signs);
    }
    for (size_t e = 0; e < tile->degree; e++)
        flood_scatter(z, rows, tile->edges + e * rows, tile->messages + e * width, next);
}

static void flood(const flooding_tile *tile, const float *beliefs, float *next, float *scratch) {
    if (tile->z == 1)
        flood_tile(1, tile, beliefs, next, scratch);
    else
        flood_tile(tile->z, tile, beliefs, next, scratch);
}
