// The vector operations of vector.h in AVX-512. The tests also build this file on SIMDe.
#ifdef SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#else
#include <immintrin.h>
#endif

enum { VECTOR_BYTES = 64 };
typedef __m512i vector;

#include "coding/decode/kernels/vector.h"

INLINE vector words_add_saturated(vector a, vector b) {
    return _mm512_adds_epi16(a, b);
}
INLINE vector words_subtract_saturated(vector a, vector b) {
    return _mm512_subs_epi16(a, b);
}
INLINE vector words_excess(vector a, vector b) {
    return _mm512_subs_epu16(a, b);
}
INLINE vector words_abs(vector a) {
    return _mm512_abs_epi16(a);
}
INLINE vector words_min(vector a, vector b) {
    return _mm512_min_epi16(a, b);
}
INLINE vector words_average(vector a, vector b) {
    return _mm512_avg_epu16(a, b);
}
INLINE vector words_with_sign(vector a, vector sign) {
    return _mm512_mask_blend_epi16(_mm512_movepi16_mask(sign), a, words_subtract(words_of(0), a));
}

INLINE vector words_top_halves(floats even, floats odd) {
    vector tops = _mm512_set4_epi32(0x0f0e, 0x0b0a, 0x0706, 0x0302);
    return _mm512_mask_shuffle_epi8((vector)odd, 0x3333333333333333, (vector)even, tops);
}
INLINE lane_mask words_signs(vector a) {
    return _mm512_movepi16_mask(a);
}
INLINE vector words_from_mask(lane_mask mask) {
    return _mm512_movm_epi16((uint32_t)mask);
}
INLINE vector bytes_add_saturated(vector a, vector b) {
    return _mm512_adds_epi8(a, b);
}
INLINE vector bytes_subtract_saturated(vector a, vector b) {
    return _mm512_subs_epi8(a, b);
}
INLINE vector bytes_excess(vector a, vector b) {
    return _mm512_subs_epu8(a, b);
}
INLINE vector bytes_abs(vector a) {
    return _mm512_abs_epi8(a);
}
INLINE vector bytes_min(vector a, vector b) {
    return _mm512_min_epu8(a, b);
}
INLINE vector bytes_max(vector a, vector b) {
    return _mm512_max_epu8(a, b);
}

INLINE vector bytes_average(vector a, vector b) {
    return _mm512_avg_epu8(a, b);
}
INLINE vector bytes_flip(vector a, vector sign) {
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(sign), a, bytes_subtract(bytes_of(0), a));
}
INLINE vector bytes_where_equal(vector a, vector b, vector equal, vector other) {
    return _mm512_mask_blend_epi8(_mm512_cmpeq_epi8_mask(a, b), other, equal);
}

INLINE lane_mask bytes_signs(vector a) {
    return _mm512_movepi8_mask(a);
}
INLINE vector bytes_from_mask(lane_mask mask) {
    return _mm512_movm_epi8(mask);
}

#include "coding/decode/kernels/table.h"

const decoder_kernels kernels_avx512 = KERNEL_TABLE;
