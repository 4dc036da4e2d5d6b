// The channel's inner loops, once for each instruction set. All give the same bits.
#pragma once
#include <stddef.h>
#include <stdint.h>

// Values come in blocks. Block b takes counters 8b to 8b + 7 of Philox4x32-7 (Salmon et al.,
// SC 2011), and word w of counter 8b + i becomes its value 8w + i.
enum { NOISE_BLOCK = 32, NOISE_LANES = 8, PHILOX_ROUNDS = 7 };

#define PHILOX_FACTOR_0 UINT32_C(0xd2511f53)
#define PHILOX_FACTOR_1 UINT32_C(0xcd9e8d57)
#define PHILOX_KEY_STEP_0 UINT32_C(0x9e3779b9)
#define PHILOX_KEY_STEP_1 UINT32_C(0xbb67ae85)

// No pointer needs any alignment.
typedef struct {
    void (*uniform)(uint64_t key, uint32_t first_block, size_t blocks, uint32_t *words);
    // Turns uniform words into as many standard normal values.
    void (*gaussian)(const uint32_t *words, size_t blocks, float *values);
    // Rounds noise * scale + (bit ? -level : level), which must fit in 16 bits.
    void (*modulate)(const float *noise, const uint8_t *bits, size_t blocks, float level,
                     float scale, int16_t *samples);
    // Rounds sample * gain and holds it within +-LLR_CERTAIN. 0 <= gain <= LLR_CERTAIN.
    void (*demodulate)(const int16_t *samples, size_t count, float gain, int16_t *llr);
} noise_kernel;

extern const noise_kernel noise_portable;
extern const noise_kernel noise_avx2; // on x86-64 only
