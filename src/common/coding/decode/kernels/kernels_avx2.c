// The vector operations of vector.h in AVX2.
#include <immintrin.h>

enum { VECTOR_BYTES = 32 };
typedef __m256i vector;

#include "coding/decode/kernels/vector.h"

INLINE vector words_add_saturated(vector a, vector b) {
    return _mm256_adds_epi16(a, b);
}
INLINE vector words_subtract_saturated(vector a, vector b) {
    return _mm256_subs_epi16(a, b);
}
INLINE vector words_excess(vector a, vector b) {
    return _mm256_subs_epu16(a, b);
}
INLINE vector words_abs(vector a) {
    return _mm256_abs_epi16(a);
}
INLINE vector words_min(vector a, vector b) {
    return _mm256_min_epi16(a, b);
}
INLINE vector words_average(vector a, vector b) {
    return _mm256_avg_epu16(a, b);
}
INLINE vector words_with_sign(vector a, vector sign) {
    return _mm256_sign_epi16(a, sign);
}
INLINE vector words_top_halves(floats even, floats odd) {
    return _mm256_blend_epi16((vector)((pairs)even >> 16), (vector)odd, 0xaa);
}
INLINE lane_mask words_signs(vector a) {
    __m128i packed = _mm_packs_epi16(_mm256_castsi256_si128(a), _mm256_extracti128_si256(a, 1));
    return (uint32_t)_mm_movemask_epi8(packed);
}

INLINE vector words_from_mask(lane_mask mask) {
    vector bits = _mm256_setr_epi16(1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024, 2048, 4096, 8192,
                                    16384, INT16_MIN);
    return _mm256_cmpeq_epi16(words_of((uint16_t)mask) & bits, bits);
}

INLINE vector bytes_add_saturated(vector a, vector b) {
    return _mm256_adds_epi8(a, b);
}
INLINE vector bytes_subtract_saturated(vector a, vector b) {
    return _mm256_subs_epi8(a, b);
}
INLINE vector bytes_excess(vector a, vector b) {
    return _mm256_subs_epu8(a, b);
}
INLINE vector bytes_abs(vector a) {
    return _mm256_abs_epi8(a);
}
INLINE vector bytes_min(vector a, vector b) {
    return _mm256_min_epu8(a, b);
}
INLINE vector bytes_max(vector a, vector b) {
    return _mm256_max_epu8(a, b);
}
INLINE vector bytes_average(vector a, vector b) {
    return _mm256_avg_epu8(a, b);
}
INLINE vector bytes_flip(vector a, vector sign) {
    return _mm256_sign_epi8(a, sign | bytes_of(1));
}
INLINE vector bytes_where_equal(vector a, vector b, vector equal, vector other) {
    return vector_select((vector)((bytes)a == (bytes)b), equal, other);
}

INLINE lane_mask bytes_signs(vector a) {
    return (uint32_t)_mm256_movemask_epi8(a);
}

INLINE vector bytes_from_mask(lane_mask mask) {
    const int64_t ones = 0x0101010101010101;
    vector spread = _mm256_shuffle_epi8(_mm256_set1_epi32((int)mask),
                                        _mm256_setr_epi64x(0, ones, 2 * ones, 3 * ones));
    vector bits = _mm256_set1_epi64x((int64_t)UINT64_C(0x8040201008040201));
    return _mm256_cmpeq_epi8(spread & bits, bits);
}

#include "coding/decode/kernels/table.h"

const decoder_kernels kernels_avx2 = KERNEL_TABLE;
