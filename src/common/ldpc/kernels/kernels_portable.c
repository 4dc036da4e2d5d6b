// The vector operations of vector.h for any CPU with 128-bit vectors, in GCC's vector extensions.
#include <stdint.h>

enum { VECTOR_BYTES = 16 };
typedef uint64_t vector __attribute__((vector_size(VECTOR_BYTES)));

#include "ldpc/kernels/vector.h"

// For what has no operator: compilers turn this loop over the lanes x and y into one instruction.
#define EACH_LANE(type, a, b, expression)                                              \
    type xs[VECTOR_BYTES / sizeof(type)], ys[VECTOR_BYTES / sizeof(type)];             \
    memcpy(xs, &(a), VECTOR_BYTES);                                                    \
    memcpy(ys, &(b), VECTOR_BYTES);                                                    \
    _Pragma("GCC unroll 1") for (size_t i = 0; i < VECTOR_BYTES / sizeof(type); i++) { \
        type x = xs[i], y = ys[i];                                                     \
        xs[i] = (type)(expression);                                                    \
    }                                                                                  \
    return vector_load(xs)

INLINE vector words_min(vector a, vector b) {
    EACH_LANE(int16_t, a, b, x < y ? x : y);
}
INLINE vector words_max(vector a, vector b) {
    EACH_LANE(int16_t, a, b, x > y ? x : y);
}
INLINE vector words_multiply_high(vector a, vector b) {
    EACH_LANE(int16_t, a, b, x * y >> 16);
}
INLINE vector words_excess(vector a, vector b) {
    return words_subtract(a, b) & (vector)((words)a > (words)b);
}

// Both clamp `a` to the range in which the result fits.
INLINE vector words_add_saturated(vector a, vector b) {
    vector low = words_subtract(words_of(0x8000), words_min(b, words_of(0)));
    vector high = words_subtract(words_of(0x7fff), words_max(b, words_of(0)));
    return words_add(words_min(words_max(a, low), high), b);
}

INLINE vector words_subtract_saturated(vector a, vector b) {
    vector low = words_add(words_of(0x8000), words_max(b, words_of(0)));
    vector high = words_add(words_of(0x7fff), words_min(b, words_of(0)));
    return words_subtract(words_min(words_max(a, low), high), b);
}

INLINE vector words_abs(vector a) {
    return words_max(a, words_subtract(words_of(0), a));
}

INLINE vector words_with_sign(vector a, vector sign) {
    vector negative = (vector)((signed_words)sign >> 15);
    return words_subtract(a ^ negative, negative);
}

INLINE vector words_interleave(vector even, vector odd) {
    return (vector)(((pairs)even & 0xffff) | ((pairs)odd & 0xffff0000));
}

// The products below gather or spread bits without carries.
INLINE lane_mask words_signs(vector a) {
    vector tops = a >> 15 & 0x0001000100010001;
    return (tops[0] | tops[1] << 4) * 0x0001000200040008 >> 48;
}

INLINE vector words_from_mask(lane_mask mask) {
    words bits = {1, 2, 4, 8, 16, 32, 64, 128};
    return (vector)(((words)words_of((uint16_t)mask) & bits) == bits);
}

INLINE vector bytes_min(vector a, vector b) {
    EACH_LANE(uint8_t, a, b, x < y ? x : y);
}
INLINE vector bytes_max(vector a, vector b) {
    EACH_LANE(uint8_t, a, b, x > y ? x : y);
}
INLINE vector bytes_excess(vector a, vector b) {
    return bytes_subtract(a, bytes_min(a, b));
}
INLINE vector bytes_abs(vector a) {
    return bytes_min(a, bytes_subtract(bytes_of(0), a));
}

// Where `overflow` is negative, the end of the range on the side of `a`.
INLINE vector bytes_saturate(vector result, vector a, vector overflow) {
    return vector_select(bytes_negative(overflow), bytes_negative(a) ^ bytes_of(0x7f), result);
}

INLINE vector bytes_add_saturated(vector a, vector b) {
    vector sum = bytes_add(a, b);
    return bytes_saturate(sum, a, ~(a ^ b) & (a ^ sum));
}

INLINE vector bytes_subtract_saturated(vector a, vector b) {
    vector difference = bytes_subtract(a, b);
    return bytes_saturate(difference, a, (a ^ b) & (a ^ difference));
}

INLINE vector bytes_flip(vector a, vector sign) {
    vector negative = bytes_negative(sign);
    return bytes_subtract(a ^ negative, negative);
}

INLINE lane_mask bytes_signs(vector a) {
    const uint64_t gather = 0x0102040810204080;
    vector tops = a >> 7 & 0x0101010101010101;
    return tops[0] * gather >> 56 | tops[1] * gather >> 56 << 8;
}

INLINE vector bytes_from_mask(lane_mask mask) {
    const uint64_t ones = 0x0101010101010101;
    vector spread = {(mask & 0xff) * ones, (mask >> 8 & 0xff) * ones};
    return (vector)((bytes)(spread & 0x8040201008040201) != 0);
}

#include "ldpc/kernels/table.h"

const decoder_kernels kernels_portable = KERNEL_TABLE;
