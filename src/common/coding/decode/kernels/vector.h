// The vector operations that the kernels are written in. The file that includes this defines
// `vector` and VECTOR_BYTES first, and the operations that are only declared here afterwards.
// Words are 16-bit lanes. Plain sums and products wrap round.
#pragma once
#include "coding/decode/kernels/kernels.h"

#include <string.h>

#define INLINE static inline __attribute__((always_inline))

typedef uint8_t bytes __attribute__((vector_size(VECTOR_BYTES)));
typedef uint8_t loose_bytes __attribute__((vector_size(VECTOR_BYTES), aligned(1), may_alias));
typedef uint8_t half_bytes __attribute__((vector_size(VECTOR_BYTES / 2)));
typedef int8_t signed_bytes __attribute__((vector_size(VECTOR_BYTES)));
typedef uint16_t words __attribute__((vector_size(VECTOR_BYTES)));
typedef int16_t signed_words __attribute__((vector_size(VECTOR_BYTES)));
typedef uint32_t pairs __attribute__((vector_size(VECTOR_BYTES)));
typedef float floats __attribute__((vector_size(VECTOR_BYTES)));

INLINE vector words_add_saturated(vector a, vector b);      // signed
INLINE vector words_subtract_saturated(vector a, vector b); // signed
INLINE vector words_excess(vector a, vector b);             // unsigned a - b, or 0
INLINE vector words_abs(vector a);                          // the result is unsigned
INLINE vector words_min(vector a, vector b);                // signed
INLINE vector words_average(vector a, vector b);            // unsigned, rounded up
INLINE vector words_with_sign(vector a, vector sign);       // `a` must be 0 where `sign` is
INLINE vector words_top_halves(floats even, floats odd);    // into those lanes
INLINE lane_mask words_signs(vector a);
INLINE vector words_from_mask(lane_mask mask); // lanes of all ones

INLINE vector bytes_add_saturated(vector a, vector b);      // signed
INLINE vector bytes_subtract_saturated(vector a, vector b); // signed
INLINE vector bytes_excess(vector a, vector b);             // unsigned a - b, or 0
INLINE vector bytes_abs(vector a);                          // the result is unsigned
INLINE vector bytes_min(vector a, vector b);                // unsigned
INLINE vector bytes_max(vector a, vector b);                // unsigned
INLINE vector bytes_average(vector a, vector b);            // unsigned, rounded up
INLINE vector bytes_flip(vector a, vector sign);            // negated where `sign` is negative
INLINE vector bytes_where_equal(vector a, vector b, vector equal, vector other);
INLINE lane_mask bytes_signs(vector a);
INLINE vector bytes_from_mask(lane_mask mask);

INLINE vector vector_load(const void *from) {
    return (vector) * (const loose_bytes *)from;
}

INLINE void vector_store(void *to, vector value) {
    *(loose_bytes *)to = (loose_bytes)value;
}
INLINE vector vector_select(vector mask, vector set, vector clear) {
    return clear ^ (mask & (set ^ clear));
}
INLINE vector words_of(uint16_t value) {
    return (vector)((words){0} + value);
}
INLINE vector words_add(vector a, vector b) {
    return (vector)((words)a + (words)b);
}
INLINE vector words_subtract(vector a, vector b) {
    return (vector)((words)a - (words)b);
}
INLINE vector bytes_of(uint8_t value) {
    return (vector)((bytes){0} + value);
}
INLINE vector bytes_add(vector a, vector b) {
    return (vector)((bytes)a + (bytes)b);
}
INLINE vector bytes_subtract(vector a, vector b) {
    return (vector)((bytes)a - (bytes)b);
}
INLINE vector bytes_negative(vector a) {
    return (vector)((signed_bytes)a < 0);
}
INLINE vector words_negative(vector a) {
    return (vector)((signed_words)a >> 15);
}
