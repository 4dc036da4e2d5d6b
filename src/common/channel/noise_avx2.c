// noise_portable.c, operation for operation.
#include "base/llr.h"
#include "channel/noise_kernel.h"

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
    __m256i counters = _mm256_add_epi32(_mm256_set1_epi32((int)(first_block * PHILOX_LANES)),
                                        _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
    for (; blocks; blocks--, words += PHILOX_BLOCK) {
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
        counters = _mm256_add_epi32(counters, _mm256_set1_epi32(PHILOX_LANES));
    }
}

static inline __m256i load(const void *from) {
    return _mm256_loadu_si256(from);
}

static inline __m256i times(__m256i a, __m256i b) {
    return _mm256_mulhrs_epi16(a, b);
}

static inline __m256i quadratic(__m256i x, int16_t c0, int16_t c1, int16_t c2) {
    __m256i inner = _mm256_add_epi16(_mm256_set1_epi16(c1), times(x, _mm256_set1_epi16(c2)));
    return _mm256_add_epi16(_mm256_set1_epi16(c0), times(x, inner));
}

// Rounds sixteen values and saturates them to 16 bits.
static inline __m256i round_and_pack(__m256 low, __m256 high) {
    __m256i packed = _mm256_packs_epi32(_mm256_cvtps_epi32(low), _mm256_cvtps_epi32(high));
    return _mm256_permute4x64_epi64(packed, 0xd8);
}

static inline void reduce_logarithm(__m256i words, __m256 *whole, __m256 *s) {
    const __m256i root_half = _mm256_set1_epi32(ROOT_HALF_BITS);
    __m256 u = _mm256_cvtepi32_ps(_mm256_srli_epi32(words, 1)) + 0.5F;
    __m256i offset = _mm256_sub_epi32(_mm256_castps_si256(u), root_half);
    __m256 mantissa =
        _mm256_castsi256_ps(_mm256_add_epi32(offset & _mm256_set1_epi32(0x7fffff), root_half));
    __m256i halvings = _mm256_sub_epi32(_mm256_set1_epi32(31), _mm256_srai_epi32(offset, 23));
    *whole = _mm256_cvtepi32_ps(halvings) * LOG_HALVING;
    *s = (1.0F - mantissa) / (1.0F + mantissa);
}

static inline __m256 finish_logarithm(__m256 whole, __m256 s) {
    __m256 s2 = s * s;
    return whole + s * (2.0F + s2 * (LOG_3 + s2 * LOG_5));
}

static inline void rotate(__m256i radius, __m256i angle, int16_t *x, int16_t *y) {
    const __m256i two = _mm256_set1_epi16(2); // it also keeps the signs' sources from being zero
    __m256i t = _mm256_slli_epi16(angle, 2) | two, t2 = times(t, t);
    __m256i sine = times(t, quadratic(t2, SINE_1, SINE_3, SINE_5));
    __m256i cosine = quadratic(t2, COSINE_0, COSINE_2, COSINE_4);
    __m256i first = times(radius, _mm256_add_epi16(cosine, sine));
    __m256i second = times(radius, _mm256_sub_epi16(cosine, sine));
    _mm256_storeu_si256((__m256i *)x, _mm256_sign_epi16(first, angle | two));
    _mm256_storeu_si256((__m256i *)y,
                        _mm256_sign_epi16(second, _mm256_add_epi16(angle, angle) | two));
}

// In short passes, because the CPU cannot overlap the iterations of one long one.
static void gaussian(const noise_draw *draw, float sigma, int16_t *noise) {
    __m256 whole[NOISE_PAIRS / 8], s[NOISE_PAIRS / 8], root[NOISE_PAIRS / 8];
    float scale = sigma / SINE_AMPLITUDE;
    for (size_t i = 0; i < NOISE_PAIRS / 8; i++)
        reduce_logarithm(load(draw->radius + 8 * i), &whole[i], &s[i]);
    for (size_t i = 0; i < NOISE_PAIRS / 8; i++)
        root[i] = _mm256_sqrt_ps(finish_logarithm(whole[i], s[i]));
    for (size_t i = 0; i < NOISE_PAIRS; i += 16)
        rotate(round_and_pack(root[i / 8] * scale, root[i / 8 + 1] * scale), load(draw->angle + i),
               noise + i, noise + NOISE_PAIRS + i);
}

static void modulate(const uint8_t *bits, int16_t level, int16_t *samples) {
    const __m256i masks = _mm256_setr_epi16(0x1, 0x2, 0x4, 0x8, 0x10, 0x20, 0x40, 0x80, 0x100,
                                            0x200, 0x400, 0x800, 0x1000, 0x2000, 0x4000, INT16_MIN);
    const __m256i one = _mm256_set1_epi16((int16_t)-level), flip = one ^ _mm256_set1_epi16(level);
    for (size_t i = 0; i < NOISE_CHUNK; i += 16, bits += 2) {
        __m256i group = _mm256_set1_epi16((int16_t)(bits[0] | bits[1] << 8));
        __m256i zeros = _mm256_cmpeq_epi16(group & masks, _mm256_setzero_si256());
        _mm256_storeu_si256((__m256i *)(samples + i),
                            _mm256_add_epi16(load(samples + i), one ^ (zeros & flip)));
    }
}

static inline __m256 load_samples(const int16_t *samples) {
    return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)samples)));
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    size_t whole = count / 16 * 16;
    if (gain < SMALL_GAIN_LIMIT) {
        small_gain split = small_gain_split(gain);
        for (size_t i = 0; i < whole; i += 16) {
            __m256i high = _mm256_mulhi_epi16(load(samples + i), _mm256_set1_epi16(split.factor));
            _mm256_storeu_si256((__m256i *)(llr + i),
                                times(high, _mm256_set1_epi16(split.fraction)));
        }
    } else {
        for (size_t i = 0; i < whole; i += 16) {
            __m256i packed = round_and_pack(load_samples(samples + i) * gain,
                                            load_samples(samples + i + 8) * gain);
            _mm256_storeu_si256((__m256i *)(llr + i),
                                _mm256_max_epi16(packed, _mm256_set1_epi16(-LLR_CERTAIN)));
        }
    }
    noise_portable.demodulate(samples + whole, count - whole, gain, llr + whole);
}

const noise_kernel noise_avx2 = {uniform, gaussian, modulate, demodulate};
