// The vector operations of vector.h for any CPU with 128-bit vectors, in GCC's vector extensions.
#include <stdint.h>

enum { VECTOR_BYTES = 16 };
typedef uint64_t vector __attribute__((vector_size(VECTOR_BYTES)));

#include "coding/decode/kernels/vector.h"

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
INLINE vector words_average(vector a, vector b) {
    EACH_LANE(uint16_t, a, b, (x + y + 1) >> 1);
}
INLINE vector words_with_sign(vector a, vector sign) {
    vector negative = words_negative(sign);
    return words_subtract(a ^ negative, negative);
}

INLINE vector words_top_halves(floats even, floats odd) {
    return (vector)((pairs)even >> 16 | ((pairs)odd & 0xffff0000));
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
INLINE vector bytes_average(vector a, vector b) {
    EACH_LANE(uint8_t, a, b, (x + y + 1) >> 1);
}

INLINE vector bytes_flip(vector a, vector sign) {
    vector negative = bytes_negative(sign);
    return bytes_subtract(a ^ negative, negative);
}

INLINE vector bytes_where_equal(vector a, vector b, vector equal, vector other) {
    return vector_select((vector)((bytes)a == (bytes)b), equal, other);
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

// C has no saturating operators, and compilers do not find these instructions by themselves.
#ifdef __ARM_NEON
#include "coding/decode/kernels/saturating_neon.h"
#else
#include "coding/decode/kernels/saturating_plain.h"
#endif

#include "coding/decode/kernels/table.h"

const decoder_kernels kernels_portable = KERNEL_TABLE;
