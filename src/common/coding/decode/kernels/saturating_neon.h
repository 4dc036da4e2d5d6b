// The saturating operations of vector.h in NEON, which every 64-bit ARM has.
#pragma once
#include "coding/decode/kernels/vector.h"

#include <arm_neon.h>

INLINE vector words_add_saturated(vector a, vector b) {
    return (vector)vqaddq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE vector words_subtract_saturated(vector a, vector b) {
    return (vector)vqsubq_s16((int16x8_t)a, (int16x8_t)b);
}

INLINE vector words_excess(vector a, vector b) {
    return (vector)vqsubq_u16((uint16x8_t)a, (uint16x8_t)b);
}

INLINE vector words_abs(vector a) {
    return (vector)vabsq_s16((int16x8_t)a);
}

INLINE vector bytes_add_saturated(vector a, vector b) {
    return (vector)vqaddq_s8((int8x16_t)a, (int8x16_t)b);
}

INLINE vector bytes_subtract_saturated(vector a, vector b) {
    return (vector)vqsubq_s8((int8x16_t)a, (int8x16_t)b);
}

INLINE vector bytes_excess(vector a, vector b) {
    return (vector)vqsubq_u8((uint8x16_t)a, (uint8x16_t)b);
}

INLINE vector bytes_abs(vector a) {
    return (vector)vabsq_s8((int8x16_t)a);
}
