// The channel's inner loops, once for each instruction set. All give the same bits.
//
// Noise is made by inverting the normal distribution. A uniform 16-bit word gives a sign and the
// mass beyond the value, and each octave of that mass has a polynomial. One word in 256 falls past
// the body's octaves, at 2.9 sigma, and is drawn again from 64 bits.
#pragma once
#include <stddef.h>
#include <stdint.h>

enum {
    NOISE_GROUP = 32,   // kernels take a multiple of this many samples,
    NOISE_BLOCK = 4096, // and at most this many
    NOISE_LANES = 4,
    NOISE_BODY_OCTAVES = 8,
    NOISE_OCTAVES = 49, // the last ends just short of 8 sigma
    NOISE_DEGREE = 4,
    NOISE_UNIT = 1 << 13, // one sigma, in the tables
    NOISE_MAX_SIGMA = 4096,
};

extern const uint16_t noise_edges[NOISE_OCTAVES];              // the polynomials' constant terms
extern const int16_t noise_terms[NOISE_DEGREE][NOISE_OCTAVES]; // of t, t^2 and so on

// The rounded product of two fractions of 2^15: one instruction on x86 and on ARM.
static inline int16_t noise_times(int a, int16_t b) {
    return (int16_t)((a * b + (1 << 14)) >> 15);
}

// The magnitude, in NOISE_UNIT, beyond which lies the mass `mantissa` / 2^(16 + octave). The
// mantissa has its top bit set, so as a signed fraction it is t, from -1 to 0.
static inline uint16_t noise_quantile(unsigned octave, uint16_t mantissa) {
    int16_t sum = 0;
    for (int power = NOISE_DEGREE - 1; power >= 0; power--)
        sum = noise_times(sum + noise_terms[power][octave], (int16_t)mantissa);
    return (uint16_t)(noise_edges[octave] + sum);
}

// A magnitude past the body, from 64 uniform bits.
static inline uint16_t noise_tail(uint64_t draw) {
    const uint64_t least = UINT64_C(1) << (64 - (NOISE_OCTAVES - NOISE_BODY_OCTAVES));
    draw = draw > least ? draw : least;
    unsigned zeros = __builtin_clzll(draw);
    return noise_quantile(NOISE_BODY_OCTAVES + zeros, (uint16_t)(draw << zeros >> 48));
}

// Doty-Humphrey's SFC64, in lanes that take turns to give 64 bits. Their counters start at 0.
typedef struct {
    uint64_t a[NOISE_LANES], b[NOISE_LANES], c[NOISE_LANES];
} noise_seed;

typedef struct {
    int16_t level;  // a symbol, in steps of a sample
    int16_t spread; // sigma in those steps, times 2^15 / NOISE_UNIT
} noise_scale;

// Demodulation up to 18 dB fits in 16 bits: the gain is factor / 2^16 * fraction / 2^15, where the
// fraction is a power of two. An odd factor rules out ties, so rounding favours neither sign.
#define SMALL_GAIN_LIMIT 0.25F

typedef struct {
    int16_t factor, fraction;
} small_gain;

static inline small_gain small_gain_split(float gain) {
    int16_t fraction = 1 << 14;
    float factor = gain * 0x1p17F;
    for (; factor < 0x1p14F && fraction > 1; fraction /= 2)
        factor *= 2;
    return (small_gain){(int16_t)((int)factor | 1), fraction};
}

typedef struct {
    void (*uniform)(const noise_seed *seed, size_t count, uint16_t *words);
    // Writes each bit's symbol plus its word's noise. A word past the body adds no noise: its
    // place is listed in `tails`, which has room for `count`. Returns the list's length.
    size_t (*transmit)(const uint16_t *words, const uint8_t *bits, size_t count, noise_scale scale,
                       int16_t *samples, uint16_t *tails);
    // Rounds sample * gain and holds it within +-LLR_CERTAIN. 0 <= gain <= LLR_CERTAIN.
    void (*demodulate)(const int16_t *samples, size_t count, float gain, int16_t *llr);
} noise_kernel;

extern const noise_kernel noise_portable;
extern const noise_kernel noise_avx2; // on x86-64 only; 512-bit vectors measured no faster
