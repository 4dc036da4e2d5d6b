// The saturating operations of vector.h, made of the others.
#pragma once
#include "coding/decode/kernels/vector.h"

// Where `overflow` is negative, the end of the range on the side of `a`.
INLINE vector words_saturate(vector result, vector a, vector overflow) {
    return vector_select(words_negative(overflow), words_negative(a) ^ words_of(0x7fff), result);
}

INLINE vector bytes_saturate(vector result, vector a, vector overflow) {
    return vector_select(bytes_negative(overflow), bytes_negative(a) ^ bytes_of(0x7f), result);
}

INLINE vector words_add_saturated(vector a, vector b) {
    vector sum = words_add(a, b);
    return words_saturate(sum, a, ~(a ^ b) & (a ^ sum));
}

INLINE vector words_subtract_saturated(vector a, vector b) {
    vector difference = words_subtract(a, b);
    return words_saturate(difference, a, (a ^ b) & (a ^ difference));
}

INLINE vector words_excess(vector a, vector b) {
    return words_subtract(a, b) & (vector)((words)a > (words)b);
}

INLINE vector words_abs(vector a) {
    return words_with_sign(a, a);
}

INLINE vector bytes_add_saturated(vector a, vector b) {
    vector sum = bytes_add(a, b);
    return bytes_saturate(sum, a, ~(a ^ b) & (a ^ sum));
}

INLINE vector bytes_subtract_saturated(vector a, vector b) {
    vector difference = bytes_subtract(a, b);
    return bytes_saturate(difference, a, (a ^ b) & (a ^ difference));
}

INLINE vector bytes_excess(vector a, vector b) {
    return bytes_subtract(a, bytes_min(a, b));
}

INLINE vector bytes_abs(vector a) {
    return bytes_min(a, bytes_subtract(bytes_of(0), a));
}
