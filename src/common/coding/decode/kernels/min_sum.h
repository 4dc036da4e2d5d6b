// The offset min-sum check rule on 8-bit lanes. LLRs count in quarters. The offset grows when the
// two least inputs are close, which is where min-sum overshoots most.
//
// It has the four calls of sum_product.h. In place of a sum it keeps the two least magnitudes: the
// edge with the least input is answered with the second, and every other edge with the least.
// An example, in quarters: inputs +8, -12 and +16 are 4 apart at the bottom, which makes the offset
// 2. The first edge gets -(12 - 1), and the others +(8 - 2) and -(8 - 2).
#pragma once
#include "coding/decode/kernels/vector.h"

enum {
    MIN_SUM_STEP = LLR_UNIT / 4,
    MIN_SUM_INPUT_LIMIT = 60,   // below any message at its limit, so one check can overrule it
    MIN_SUM_MESSAGE_LIMIT = 63, // a saturated belief less one message still reaches this
    MIN_SUM_OFFSET = 1,
    MIN_SUM_CLOSE = 5, // half of what the gap lacks of this, rounded up, adds to the offset
};

typedef struct {
    vector least, second; // magnitudes; min_sum_finish turns `second` into the reply to `least`
    vector reply;         // the signed reply to all inputs but the least
    vector parity;        // in the sign bits
} min_sum_check;

// Into the low byte of each word.
INLINE vector min_sum_quantise(vector llr) {
    vector magnitude = (vector)(((words)words_abs(llr) + MIN_SUM_STEP / 2) / MIN_SUM_STEP);
    return words_with_sign(words_min(magnitude, words_of(MIN_SUM_INPUT_LIMIT)), llr);
}

INLINE min_sum_check min_sum_begin(lane_mask syndrome) {
    vector limit = bytes_of(MIN_SUM_MESSAGE_LIMIT);
    return (min_sum_check){limit, limit, limit, bytes_from_mask(syndrome)};
}

// Returns the input.
INLINE vector min_sum_absorb(min_sum_check *check, vector belief, vector message) {
    vector input = bytes_subtract_saturated(belief, message), magnitude = bytes_abs(input);
    check->parity ^= input;
    check->second = bytes_min(check->second, bytes_max(check->least, magnitude));
    check->least = bytes_min(check->least, magnitude);
    return input;
}

INLINE min_sum_check min_sum_finish(min_sum_check check) {
    vector gap = bytes_subtract(check.second, check.least);
    vector offset =
        bytes_average(bytes_excess(bytes_of(MIN_SUM_CLOSE), gap), bytes_of(2 * MIN_SUM_OFFSET));
    check.reply = bytes_flip(bytes_excess(check.least, offset), check.parity);
    check.second = bytes_flip(bytes_excess(check.second, bytes_of(MIN_SUM_OFFSET)), check.parity);
    return check;
}

// Turns the input in `message` into the reply, and returns the new belief.
INLINE vector min_sum_emit(const min_sum_check *check, vector *message) {
    vector input = *message;
    vector output = bytes_flip(
        bytes_where_equal(bytes_abs(input), check->least, check->second, check->reply), input);
    vector belief = bytes_add_saturated(input, output);
    // Only what the belief took in may be taken out again, or saturation would erode it.
    *message = bytes_subtract(belief, input);
    return belief;
}
