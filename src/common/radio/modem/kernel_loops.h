// The body of every modem kernel: plain loops without branches, which compilers vectorise. They
// use only IEEE operations in a fixed order, so the width of the vectors changes no result.
#pragma once
#include "radio/modem/kernel.h"

#include <math.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

// The nearest integer within +-32767. Positive floats are ordered as their bits are.
ALWAYS_INLINE int16_t saturate(float value) {
    const int32_t largest = 0x46fffe00, rounder = 0x4b400000; // 32767 and 1.5 * 2^23
    int32_t bits;
    memcpy(&bits, &value, sizeof bits);
    int32_t magnitude = bits & INT32_MAX;
    bits = (bits ^ magnitude) | (magnitude < largest ? magnitude : largest);
    memcpy(&value, &bits, sizeof value);
    value += 0x1.8p23F;
    memcpy(&bits, &value, sizeof bits);
    return (int16_t)(bits - rounder);
}

// One byte for each of the eight bits, in the order of a little-endian machine.
ALWAYS_INLINE uint64_t spread_bits(uint8_t byte) {
    uint64_t apart = byte * UINT64_C(0x0101010101010101) & UINT64_C(0x8040201008040201);
    return (apart + UINT64_C(0x7f7f7f7f7f7f7f7f)) >> 7 & UINT64_C(0x0101010101010101);
}

static void transmit(const modem *used, const uint8_t *const rows[], const float *amplitudes,
                     const float *noise, size_t count, float step, int16_t *samples) {
    float levels[MODEM_CHUNK], per_step = 1 / step;
    unsigned bits = modem_label_bits(used);
    for (size_t byte = 0; byte < (count + 7) / 8; byte++) {
        uint64_t labels = 0;
        for (unsigned place = 0; place < bits; place++)
            labels |= spread_bits(rows[place][byte]) << place;
        for (size_t i = 0; i < 8; i++)
            levels[8 * byte + i] = used->levels[labels >> 8 * i & 0xff];
    }
    for (size_t i = 0; i < count; i++)
        samples[i] = saturate((amplitudes[i] * levels[i] + noise[i]) * per_step);
}

static void amplify(const int16_t *restrict heard, float heard_step, const float *amplitudes,
                    const float *next_amplitudes, const float *noise, size_t count, float step,
                    int16_t *restrict samples) {
    for (size_t i = 0; i < count; i++) {
        float gain = next_amplitudes[i] / sqrtf(amplitudes[i] * amplitudes[i] + 1);
        float sum = gain * ((float)heard[i] * heard_step) + noise[i];
        samples[i] = saturate(sum / (sqrtf(gain * gain + 1) * step));
    }
}

// ln(e^a + e^b), which is the larger plus ln(1 + e^-|a - b|). That second term is taken as
// ln 2 * (1 - |a - b| / (12 ln 2))^6 until it reaches 0. The value and the slope at 0 are right,
// and the error is at most 0.01: a third of an LLR's step.
ALWAYS_INLINE float log_sum(float a, float b) {
    float gap = fabsf(a - b), half = 0.5F - gap * (float)(1 / (24 * M_LN2));
    float near = half + fabsf(half), cube = near * near * near;
    return 0.5F * (a + b + gap) + (float)M_LN2 * (cube * cube);
}

// The LLR of one bit, from the log-likelihood of each label. It sums out the other bits one at a
// time, from the lowest, so the compiler shares the first sums between the higher bits.
ALWAYS_INLINE float bit_llr(const float *metrics, unsigned bits, unsigned place) {
    const unsigned labels = 1U << bits;
    float sums[MODEM_MAX_LEVELS];
#pragma GCC unroll 8
    for (unsigned label = 0; label < labels; label++)
        sums[label] = metrics[label];
#pragma GCC unroll 3
    for (unsigned other = 0; other < bits; other++)
#pragma GCC unroll 8
        for (unsigned label = 0; label < labels; label++)
            if (other != place && !(label >> other & 1))
                sums[label] = log_sum(sums[label], sums[label | 1U << other]);
    return sums[0] - sums[1U << place];
}

ALWAYS_INLINE void demap_labels(const float *all_levels, unsigned bits,
                                const int16_t *restrict samples, float step,
                                const float *restrict amplitudes, size_t count,
                                int16_t llr[restrict][MODEM_CHUNK]) {
    const unsigned labels = 1U << bits;
    float levels[MODEM_MAX_LEVELS];
    memcpy(levels, all_levels, sizeof(float) << bits);
    for (size_t i = 0; i < count; i++) {
        float sample = (float)samples[i] * step, metrics[MODEM_MAX_LEVELS];
#pragma GCC unroll 4
        for (unsigned label = 0; label < labels; label += 2) {
            float point = amplitudes[i] * levels[label];
            float cross = point * sample, energy = 0.5F * point * point;
            metrics[label] = cross - energy;
            metrics[label + 1] = -cross - energy;
        }
#pragma GCC unroll 3
        for (unsigned place = 0; place < bits; place++)
            llr[place][i] = saturate(LLR_UNIT * bit_llr(metrics, bits, place));
    }
}

static void demap(const modem *used, const int16_t *samples, float step, const float *amplitudes,
                  size_t count, int16_t llr[][MODEM_CHUNK]) {
    unsigned bits = modem_label_bits(used);
    if (bits == 1)
        demap_labels(used->levels, 1, samples, step, amplitudes, count, llr);
    else if (bits == 2)
        demap_labels(used->levels, 2, samples, step, amplitudes, count, llr);
    else
        demap_labels(used->levels, MODEM_MAX_LABEL_BITS, samples, step, amplitudes, count, llr);
}
