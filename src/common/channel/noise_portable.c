// Plain C, in loops that compilers vectorise.
#include "base/llr.h"
#include "channel/box_muller.h"

static void uniform(uint64_t key, uint32_t first_block, size_t blocks, uint32_t *words) {
    for (uint32_t block = first_block; blocks; blocks--, block++, words += NOISE_BLOCK)
#pragma GCC unroll 1
        for (uint32_t lane = 0; lane < NOISE_LANES; lane++) {
            uint32_t c0 = block * NOISE_LANES + lane, c1 = 0, c2 = 0, c3 = 0;
#pragma GCC unroll 7
            for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
                uint64_t p0 = (uint64_t)c0 * PHILOX_FACTOR_0, p1 = (uint64_t)c2 * PHILOX_FACTOR_1;
                c0 = (uint32_t)(p1 >> 32) ^ c1 ^ ((uint32_t)key + round * PHILOX_KEY_STEP_0);
                c2 =
                    (uint32_t)(p0 >> 32) ^ c3 ^ ((uint32_t)(key >> 32) + round * PHILOX_KEY_STEP_1);
                c1 = (uint32_t)p1;
                c3 = (uint32_t)p0;
            }
            words[lane] = c0;
            words[NOISE_LANES + lane] = c1;
            words[2 * NOISE_LANES + lane] = c2;
            words[3 * NOISE_LANES + lane] = c3;
        }
}

// To the nearest integer, ties to even, for magnitudes under 2^22.
static inline int32_t round_small(float value) {
    return (int32_t)float_to_bits(value + 0x1.8p23F) - 0x4b400000;
}

static void modulate(const float *restrict noise, const uint8_t *restrict bits, size_t blocks,
                     float level, float scale, int16_t *restrict samples) {
    static const uint32_t masks[8] = {1, 2, 4, 8, 16, 32, 64, 128};
    for (size_t byte = 0; byte < blocks * NOISE_BLOCK / 8; byte++, noise += 8, samples += 8)
#pragma GCC unroll 1
        for (size_t i = 0; i < 8; i++) {
            uint32_t sign = bits[byte] & masks[i] ? 0x80000000 : 0;
            float symbol = float_from_bits(float_to_bits(level) ^ sign);
            samples[i] = (int16_t)round_small(noise[i] * scale + symbol);
        }
}

static inline int32_t hold_within(int32_t value, int32_t limit) {
    value = value < limit ? value : limit;
    return value > -limit ? value : -limit;
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    // Larger samples saturate anyway, and would leave the range of round_small.
    int32_t largest = gain > 2 ? (int32_t)(2.0F * LLR_CERTAIN / gain) : -INT16_MIN;
    for (size_t i = 0; i < count; i++) {
        float scaled = (float)hold_within(samples[i], largest) * gain;
        llr[i] = (int16_t)hold_within(round_small(scaled), LLR_CERTAIN);
    }
}

const noise_kernel noise_portable = {uniform, box_muller, modulate, demodulate};
