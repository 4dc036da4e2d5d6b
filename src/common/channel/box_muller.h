// The Box-Muller transform, without branches or libm. Every kernel compiles this one text for its
// own vector width, so they cannot disagree. Stored seeds depend on each operation and its order.
#pragma once
#include "channel/noise_kernel.h"

#include <math.h>
#include <string.h>

static inline uint32_t float_to_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static inline float float_from_bits(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

// -ln(x / 2^31) for 0 < x <= 2^31.
static inline float box_muller_log(float x) {
    const uint32_t root_half = 0x3f3504f3;
    uint32_t offset = float_to_bits(x) + (0x3f800000 - root_half);
    float halvings = (float)(127 + 31 - (int32_t)(offset >> 23));
    float mantissa = float_from_bits((offset & 0x7fffff) + root_half);
    float s = (1 - mantissa) / (1 + mantissa), s2 = s * s;
    return halvings * 0.69314718F + s * (2 + s2 * (0.66655622F + s2 * 0.41201995F));
}

// Of the 64 bits, 40 make the radius (so the tails reach 7.5 sigma), 22 an angle within one
// quadrant, and 2 the signs.
static inline void box_muller_pair(uint32_t a, uint32_t b, float *x, float *y) {
    float fraction = float_from_bits((b & 0x1ff) << 14 | 0x3f802000) - 1;
    float radius = sqrtf(box_muller_log((float)(int32_t)(a >> 1) + fraction)); // over root 2
    float t = (float)(int32_t)((b << 1 & 0xfffffc00) | 0x200) * (0.78539816F * 0x1p-31F);
    float t2 = t * t; // t is the angle from the quadrant's diagonal
    float sine = t * (1 + t2 * (-0.16666655F + t2 * (8.3321609e-3F + t2 * -1.9515296e-4F)));
    float cosine = 1 + t2 * (-0.49999895F + t2 * (4.1656295e-2F + t2 * -1.3597823e-3F));
    *x = float_from_bits(float_to_bits(radius * (cosine + sine)) ^ a << 31);
    *y = float_from_bits(float_to_bits(radius * (cosine - sine)) ^ (b & 0x80000000));
}

static inline void box_muller(const uint32_t *restrict words, size_t blocks,
                              float *restrict values) {
    enum { HALF = NOISE_BLOCK / 2 };
    for (; blocks; blocks--, words += NOISE_BLOCK, values += NOISE_BLOCK)
#pragma GCC unroll 1
        for (size_t i = 0; i < HALF; i++)
            box_muller_pair(words[i], words[HALF + i], &values[i], &values[HALF + i]);
}
