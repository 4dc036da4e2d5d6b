#include "base/llr.h"
#include "channel/box_muller.h"

#include <immintrin.h>

// Four counters. A word is the low half of a 64-bit lane; the high halves hold rubbish.
typedef struct {
    __m256i word[4];
} philox_state;

static inline philox_state philox_round(philox_state in, const __m256i key[2]) {
    __m256i p0 = _mm256_mul_epu32(in.word[0], _mm256_set1_epi64x(PHILOX_FACTOR_0));
    __m256i p1 = _mm256_mul_epu32(in.word[2], _mm256_set1_epi64x(PHILOX_FACTOR_1));
    return (philox_state){{_mm256_shuffle_epi32(p1, 0xb1) ^ (in.word[1] ^ key[0]), p1,
                           _mm256_shuffle_epi32(p0, 0xb1) ^ (in.word[3] ^ key[1]), p0}};
}

static void uniform(uint64_t key, uint32_t first_block, size_t blocks, uint32_t *words) {
    __m256i keys[PHILOX_ROUNDS][2];
    for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
        keys[round][0] = _mm256_set1_epi64x((uint32_t)key + round * PHILOX_KEY_STEP_0);
        keys[round][1] = _mm256_set1_epi64x((uint32_t)(key >> 32) + round * PHILOX_KEY_STEP_1);
    }
    __m256i counters = _mm256_add_epi32(_mm256_set1_epi32((int)(first_block * NOISE_LANES)),
                                        _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    for (; blocks; blocks--, words += NOISE_BLOCK) {
        philox_state even = {{counters}}, odd = {{_mm256_srli_epi64(counters, 32)}};
#pragma GCC unroll 7
        for (size_t round = 0; round < PHILOX_ROUNDS; round++) {
            even = philox_round(even, keys[round]);
            odd = philox_round(odd, keys[round]);
        }
        for (size_t w = 0; w < 4; w++) {
            __m256i raised = _mm256_shuffle_epi32(odd.word[w], 0xb1);
            _mm256_storeu_si256((__m256i *)words + w,
                                _mm256_blend_epi32(even.word[w], raised, 0xaa));
        }
        counters = _mm256_add_epi32(counters, _mm256_set1_epi32(NOISE_LANES));
    }
}

// Rounds sixteen values and saturates them to 16 bits.
static inline __m256i round_and_pack(__m256 low, __m256 high) {
    __m256i packed = _mm256_packs_epi32(_mm256_cvtps_epi32(low), _mm256_cvtps_epi32(high));
    return _mm256_permute4x64_epi64(packed, 0xd8);
}

static inline __m256 add_symbols(const float *noise, uint8_t byte, float level, float scale) {
    __m256i signs = _mm256_sllv_epi32(_mm256_set1_epi8((char)byte),
                                      _mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24));
    __m256 symbols = _mm256_xor_ps(_mm256_and_ps(_mm256_castsi256_ps(signs), _mm256_set1_ps(-0.0F)),
                                   _mm256_set1_ps(level));
    return _mm256_loadu_ps(noise) * scale + symbols;
}

static void modulate(const float *noise, const uint8_t *bits, size_t blocks, float level,
                     float scale, int16_t *samples) {
    for (size_t i = 0; i < blocks * NOISE_BLOCK; i += 16)
        _mm256_storeu_si256(
            (__m256i *)(samples + i),
            round_and_pack(add_symbols(noise + i, bits[i / 8], level, scale),
                           add_symbols(noise + i + 8, bits[i / 8 + 1], level, scale)));
}

static inline __m256 load_samples(const int16_t *samples) {
    return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)samples)));
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    size_t i = 0;
    for (; i + 16 <= count; i += 16) {
        __m256i packed =
            round_and_pack(load_samples(samples + i) * gain, load_samples(samples + i + 8) * gain);
        _mm256_storeu_si256((__m256i *)(llr + i),
                            _mm256_max_epi16(packed, _mm256_set1_epi16(-LLR_CERTAIN)));
    }
    noise_portable.demodulate(samples + i, count - i, gain, llr + i);
}

const noise_kernel noise_avx2 = {uniform, box_muller, modulate, demodulate};
