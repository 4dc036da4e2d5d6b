// The channel's inner loops, once for each instruction set. All give the same bits.
#pragma once
#include <stddef.h>
#include <stdint.h>

// Uniform words come in blocks. Block b takes counters 8b to 8b + 7 of Philox4x32-7 (Salmon et al.,
// SC 2011), and word w of counter 8b + i becomes its word 8w + i.
enum { PHILOX_BLOCK = 32, PHILOX_LANES = 8, PHILOX_ROUNDS = 7 };

#define PHILOX_FACTOR_0 UINT32_C(0xd2511f53)
#define PHILOX_FACTOR_1 UINT32_C(0xcd9e8d57)
#define PHILOX_KEY_STEP_0 UINT32_C(0x9e3779b9)
#define PHILOX_KEY_STEP_1 UINT32_C(0xbb67ae85)

// Noise comes in chunks. Each pair of values, i and NOISE_PAIRS + i, costs 48 uniform bits.
enum {
    NOISE_CHUNK = 512,
    NOISE_PAIRS = NOISE_CHUNK / 2,
    NOISE_BLOCKS = NOISE_PAIRS * 3 / 2 / PHILOX_BLOCK,
    NOISE_MAX_SIGMA = 4096,
};

// Polynomials, by power: 2 artanh s for |s| < 0.172, and the sine and cosine of 45 t degrees for
// |t| < 1. The last two are fractions of 2^15, and scaled down so that their sum is one too.
#define LOG_3 0.66655622F
#define LOG_5 0.41201995F
#define LOG_HALVING 0.69314718F
#define SINE_AMPLITUDE 0.7F
enum { SINE_1 = 18015, SINE_3 = -1851, SINE_5 = 56 };
enum { COSINE_0 = 22937, COSINE_2 = -7070, COSINE_4 = 353 };
enum { ROOT_HALF_BITS = 0x3f3504f3 }; // sqrt(1/2) as a float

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

typedef union {
    _Alignas(64) uint32_t words[NOISE_BLOCKS * PHILOX_BLOCK];
    struct {
        uint32_t radius[NOISE_PAIRS];
        uint16_t angle[NOISE_PAIRS];
    };
} noise_draw;

typedef struct {
    void (*uniform)(uint64_t key, uint32_t first_block, size_t blocks, uint32_t *words);
    // Writes a chunk of normal values of deviation `sigma`, rounded. None exceeds 6.7 sigma.
    void (*gaussian)(const noise_draw *draw, float sigma, int16_t *noise);
    // Adds `level` to a chunk's samples whose bit is 0, and subtracts it from the others.
    void (*modulate)(const uint8_t *bits, int16_t level, int16_t *samples);
    // Rounds sample * gain and holds it within +-LLR_CERTAIN. 0 <= gain <= LLR_CERTAIN.
    void (*demodulate)(const int16_t *samples, size_t count, float gain, int16_t *llr);
} noise_kernel;

extern const noise_kernel noise_portable;
extern const noise_kernel noise_avx2; // on x86-64 only
