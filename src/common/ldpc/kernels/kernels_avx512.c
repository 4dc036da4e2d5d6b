// The vector operations of vector.h in AVX-512. The tests also build this file on SIMDe.
#ifdef SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>
#else
#include <immintrin.h>
#endif

enum { VECTOR_BYTES = 64 };
typedef __m512i vector;

#include "ldpc/kernels/vector.h"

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
INLINE vector words_max(vector a, vector b) {
    return _mm512_max_epi16(a, b);
}
INLINE vector words_multiply_high(vector a, vector b) {
    return _mm512_mulhi_epi16(a, b);
}

INLINE vector words_with_sign(vector a, vector sign) {
    vector negative = (vector)((signed_words)sign >> 15);
    return words_subtract(a ^ negative, negative);
}

INLINE vector words_interleave(vector even, vector odd) {
    return _mm512_mask_blend_epi16(0xaaaaaaaa, even, odd);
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

INLINE vector bytes_flip(vector a, vector sign) {
    return _mm512_mask_blend_epi8(_mm512_movepi8_mask(sign), a, bytes_subtract(bytes_of(0), a));
}

INLINE lane_mask bytes_signs(vector a) {
    return _mm512_movepi8_mask(a);
}
INLINE vector bytes_from_mask(lane_mask mask) {
    return _mm512_movm_epi8(mask);
}

#include "ldpc/kernels/table.h"

const decoder_kernels kernels_avx512 = KERNEL_TABLE;
