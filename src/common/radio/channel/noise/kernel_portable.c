// The definition of the channel's arithmetic. Stored seeds depend on every operation here.
#include "base/llr.h"
#include "radio/channel/noise/kernel.h"

#include <pthread.h>
#include <string.h>

enum { MASSES = 1 << 15, FIRST_OF_BODY = MASSES >> NOISE_BODY_OCTAVES };

static int16_t magnitudes[MASSES]; // by a word's low 15 bits; 0 for the tails

static void uniform(const noise_seed *seed, size_t count, uint16_t *words) {
    for (size_t lane = 0; lane < NOISE_LANES; lane++) {
        uint64_t a = seed->a[lane], b = seed->b[lane], c = seed->c[lane];
        for (size_t step = 0; step < count / 4 / NOISE_LANES; step++) {
            uint64_t value = a + b + step;
            a = b ^ b >> 11;
            b = c + (c << 3);
            c = (c << 24 | c >> 40) + value;
            memcpy(words + 4 * (step * NOISE_LANES + lane), &value, sizeof value);
        }
    }
}

static void tabulate_magnitudes(void) {
    for (uint32_t mass = FIRST_OF_BODY; mass < MASSES; mass++) {
        unsigned octave = __builtin_clz(mass << 17);
        magnitudes[mass] = (int16_t)noise_quantile(octave, (uint16_t)(mass << 1 << octave));
    }
}

// Sixteen samples, in a loop that compilers vectorise.
static inline void combine(const uint16_t *restrict words, const uint8_t *restrict bits,
                           noise_scale scale, int16_t *restrict samples) {
    static const uint16_t masks[16] = {0x1,   0x2,   0x4,   0x8,   0x10,   0x20,   0x40,   0x80,
                                       0x100, 0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, 0x8000};
    uint16_t ones = (uint16_t)(bits[0] | bits[1] << 8);
#pragma GCC unroll 1
    for (size_t i = 0; i < 16; i++) {
        int16_t noise = noise_times(samples[i], scale.spread);
        int16_t symbol = (int16_t)((uint16_t)(ones & masks[i]) ? -scale.level : scale.level);
        samples[i] = (int16_t)(symbol + (words[i] < MASSES ? noise : -noise));
    }
}

static size_t transmit(const uint16_t *words, const uint8_t *bits, size_t count, noise_scale scale,
                       int16_t *samples, uint16_t *tails) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, tabulate_magnitudes);
    size_t tail_count = 0;
    for (size_t i = 0; i < count; i++) {
        unsigned mass = words[i] % MASSES;
        samples[i] = magnitudes[mass];
        if (mass < FIRST_OF_BODY)
            tails[tail_count++] = (uint16_t)i;
    }
    for (size_t i = 0; i < count; i += 16)
        combine(words + i, bits + i / 8, scale, samples + i);
    return tail_count;
}

// To the nearest integer, for magnitudes under 2^22.
static inline int32_t round_small(float value) {
    float shifted = value + 0x1.8p23F;
    int32_t bits;
    memcpy(&bits, &shifted, sizeof bits);
    return bits - 0x4b400000;
}

static inline int32_t hold_within(int32_t value, int32_t limit) {
    value = value < limit ? value : limit;
    return value > -limit ? value : -limit;
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    if (gain < SMALL_GAIN_LIMIT) {
        small_gain split = small_gain_split(gain);
        for (size_t i = 0; i < count; i++)
            llr[i] = noise_times((int16_t)(samples[i] * split.factor >> 16), split.fraction);
        return;
    }
    // Larger samples saturate anyway, and would leave the range of round_small.
    int32_t largest = (int32_t)(2.0F * LLR_CERTAIN / gain);
    for (size_t i = 0; i < count; i++) {
        float scaled = (float)hold_within(samples[i], largest) * gain;
        llr[i] = (int16_t)hold_within(round_small(scaled), LLR_CERTAIN);
    }
}

const noise_kernel noise_portable = {uniform, transmit, demodulate};
