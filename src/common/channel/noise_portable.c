// The definition of the noise, in loops that compilers vectorise. Stored seeds depend on every
// operation here, and on their order.
#include "base/llr.h"
#include "channel/noise_kernel.h"

#include <math.h>
#include <string.h>

static void uniform(uint64_t key, uint32_t first_block, size_t blocks, uint32_t *words) {
    for (uint32_t block = first_block; blocks; blocks--, block++, words += PHILOX_BLOCK) {
        uint32_t c0[PHILOX_LANES], c1[PHILOX_LANES] = {0}, c2[PHILOX_LANES] = {0},
                                   c3[PHILOX_LANES] = {0};
        for (uint32_t lane = 0; lane < PHILOX_LANES; lane++)
            c0[lane] = block * PHILOX_LANES + lane;
        for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
            uint32_t key0 = (uint32_t)key + round * PHILOX_KEY_STEP_0;
            uint32_t key1 = (uint32_t)(key >> 32) + round * PHILOX_KEY_STEP_1;
#pragma GCC unroll 1
            for (size_t lane = 0; lane < PHILOX_LANES; lane++) {
                uint64_t p0 = (uint64_t)c0[lane] * PHILOX_FACTOR_0;
                uint64_t p1 = (uint64_t)c2[lane] * PHILOX_FACTOR_1;
                c0[lane] = (uint32_t)(p1 >> 32) ^ c1[lane] ^ key0;
                c2[lane] = (uint32_t)(p0 >> 32) ^ c3[lane] ^ key1;
                c1[lane] = (uint32_t)p1;
                c3[lane] = (uint32_t)p0;
            }
        }
        const uint32_t *results[4] = {c0, c1, c2, c3};
        for (size_t w = 0; w < 4; w++)
            memcpy(words + w * PHILOX_LANES, results[w], sizeof c0);
    }
}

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

// To the nearest integer, for magnitudes under 2^22.
static inline int32_t round_small(float value) {
    return (int32_t)float_to_bits(value + 0x1.8p23F) - 0x4b400000;
}

// The rounded product of two fractions of 2^15: one instruction on x86 and on ARM.
static inline int16_t times(int16_t a, int16_t b) {
    return (int16_t)(((a * b >> 14) + 1) >> 1);
}

// -ln u, where u is the word's top 31 bits as a fraction, taken at the middle of its step.
static inline float exponential_of(uint32_t word) {
    uint32_t offset = float_to_bits((float)(int32_t)(word >> 1) + 0.5F) - ROOT_HALF_BITS;
    float mantissa = float_from_bits((offset & 0x7fffff) + ROOT_HALF_BITS);
    float halvings = (float)(31 - ((int32_t)offset >> 23));
    float s = (1 - mantissa) / (1 + mantissa), s2 = s * s; // -ln(mantissa) = 2 artanh s
    return halvings * LOG_HALVING + s * (2 + s2 * (LOG_3 + s2 * LOG_5));
}

// The Box-Muller transform. The radius, which makes the tails, is worked out in floating point.
// The angle needs only the samples' own 16 bits: two signs, and 14 bits within a quadrant.
static void gaussian(const noise_draw *restrict draw, float sigma, int16_t *restrict noise) {
    float exponential[NOISE_PAIRS], scale = sigma / SINE_AMPLITUDE;
    int16_t radius[NOISE_PAIRS];
    for (size_t i = 0; i < NOISE_PAIRS; i++)
        exponential[i] = exponential_of(draw->radius[i]);
    for (size_t i = 0; i < NOISE_PAIRS; i++)
        radius[i] = (int16_t)round_small(sqrtf(exponential[i]) * scale);
    for (size_t i = 0; i < NOISE_PAIRS; i++) {
        uint16_t angle = draw->angle[i];
        int16_t t = (int16_t)(angle << 2 | 2), t2 = times(t, t); // in 45 degrees from the diagonal
        int16_t sine =
            times(t, (int16_t)(SINE_1 + times(t2, (int16_t)(SINE_3 + times(t2, SINE_5)))));
        int16_t cosine = (int16_t)(COSINE_0 + times(t2, (int16_t)(COSINE_2 + times(t2, COSINE_4))));
        int16_t x = times(radius[i], (int16_t)(cosine + sine));
        int16_t y = times(radius[i], (int16_t)(cosine - sine));
        noise[i] = (int16_t)(angle & 0x8000 ? -x : x);
        noise[NOISE_PAIRS + i] = (int16_t)(angle & 0x4000 ? -y : y);
    }
}

static void modulate(const uint8_t *restrict bits, int16_t level, int16_t *restrict samples) {
    static const uint16_t masks[16] = {0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
                                       0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000};
    for (size_t done = 0; done < NOISE_CHUNK; done += 16, bits += 2, samples += 16) {
        uint16_t group = (uint16_t)(bits[0] | bits[1] << 8);
#pragma GCC unroll 1
        for (size_t i = 0; i < 16; i++)
            samples[i] = (int16_t)(samples[i] + ((uint16_t)(group & masks[i]) ? -level : level));
    }
}

static inline int32_t hold_within(int32_t value, int32_t limit) {
    value = value < limit ? value : limit;
    return value > -limit ? value : -limit;
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    if (gain < SMALL_GAIN_LIMIT) {
        small_gain split = small_gain_split(gain);
        for (size_t i = 0; i < count; i++)
            llr[i] = times((int16_t)(samples[i] * split.factor >> 16), split.fraction);
        return;
    }
    // Larger samples saturate anyway, and would leave the range of round_small.
    int32_t largest = (int32_t)(2.0F * LLR_CERTAIN / gain);
    for (size_t i = 0; i < count; i++) {
        float scaled = (float)hold_within(samples[i], largest) * gain;
        llr[i] = (int16_t)hold_within(round_small(scaled), LLR_CERTAIN);
    }
}

const noise_kernel noise_portable = {uniform, gaussian, modulate, demodulate};
