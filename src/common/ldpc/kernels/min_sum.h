// The offset min-sum check rule on 8-bit lanes. LLRs count in quarters.
#pragma once
#include "ldpc/kernels/vector.h"

#ifndef TUNE
enum {
    MIN_SUM_STEP = LLR_UNIT / 4,
    MIN_SUM_INPUT_LIMIT = 60,
    MIN_SUM_MESSAGE_LIMIT = 63,
    MIN_SUM_OFFSET = 2
};
#endif

typedef struct {
    vector least,
        second;    // magnitudes; after min_sum_finish, `second` is the signed reply to `least`
    vector reply;  // the signed reply to all other inputs
    vector parity; // in the sign bits
} min_sum_check;

static void min_sum_quantise(const int16_t *restrict llr, size_t count, void *restrict beliefs) {
    const int16_t limit = MIN_SUM_INPUT_LIMIT * MIN_SUM_STEP;
    for (size_t i = 0; i < count; i++) {
        int16_t value = llr[i] > limit ? limit : llr[i];
        value = value < -limit ? (int16_t)-limit : value;
        int16_t rounded = (int16_t)(value + (value < 0 ? -MIN_SUM_STEP / 2 : MIN_SUM_STEP / 2));
        ((int8_t *)beliefs)[i] = (int8_t)(rounded / MIN_SUM_STEP);
    }
}

INLINE min_sum_check min_sum_begin(lane_mask syndrome) {
    vector limit = bytes_of(MIN_SUM_MESSAGE_LIMIT + MIN_SUM_OFFSET);
    return (min_sum_check){limit, limit, limit, bytes_from_mask(syndrome)};
}

// Leaves one vector in `kept` for min_sum_emit.
INLINE void min_sum_absorb(min_sum_check *check, vector belief, vector message, vector *kept) {
    vector input = bytes_subtract_saturated(belief, message), magnitude = bytes_abs(input);
    *kept = input;
    check->parity ^= input;
    check->second = bytes_min(check->second, bytes_max(check->least, magnitude));
    check->least = bytes_min(check->least, magnitude);
}

INLINE void min_sum_finish(min_sum_check *check) {
    vector offset = bytes_of(MIN_SUM_OFFSET);
    check->reply = bytes_flip(bytes_excess(check->least, offset), check->parity);
    check->second = bytes_flip(bytes_excess(check->second, offset), check->parity);
}

// Returns the new belief.
INLINE vector min_sum_emit(const min_sum_check *check, const vector *kept, vector *message) {
    vector input = *kept, is_least = bytes_equal(bytes_abs(input), check->least);
    vector output = bytes_flip(vector_select(is_least, check->second, check->reply), input);
    vector belief = bytes_add_saturated(input, output);
    // Only what the belief took in may be taken out again, or saturation would erode it.
    *message = bytes_subtract(belief, input);
    return belief;
}
