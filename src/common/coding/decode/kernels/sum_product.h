// The sum-product check rule on 16-bit lanes: |out_i| = phi(sum over j != i of phi(|in_j|)), where
// phi(x) = -ln tanh(x / 2).
//
// LLRs count in steps of ln(2) / 128. Since phi(x) is close to 2 exp(-x), the integer
// 0x4000 - |in|, read as the top half of a float, is already close to phi(|in|), and the top half
// of a float sum is its logarithm. Near zero, where phi outgrows the exponential, the slope is
// doubled. The sums are IEEE additions in a fixed order, so every CPU gives the same bits.
//
// A check goes through four calls, each for all lanes at once:
//
//   begin    The sum is almost 0, and the parity is the check's syndrome bit.
//   absorb   For each edge: the input is the bit's belief less this check's last message. Its phi
//            joins the sum, and its sign the parity.
//   finish   Guards the sum and the parity against rounding.
//   emit     For each edge: its own phi and sign come out again, and phi of the rest is the new
//            message, since phi is its own inverse. The belief is the input plus that message.
//
// An example, in nats: inputs +2, -3 and +4 have phi 0.272, 0.100 and 0.037, with a negative
// parity. The first edge gets -phi(0.137) = -2.68, which outweighs its +2, so that bit flips.
#pragma once
#include "coding/decode/kernels/vector.h"

enum {
    // The bits of 2 exp(-0). Also the belief, 88 nats, at which a bit accepts no more messages.
    PHI_ORIGIN = 0x4000,
    PHI_BEND = 104,                          // the input below which the slope is doubled
    SUM_PRODUCT_INPUT_LIMIT = 30 * LLR_UNIT, // below a message at its limit
};

#define PHI_FLOOR 0x1p-48F // starts each sum, which limits messages to 34 nats

typedef struct {
    floats even, odd; // the sums of phi
    vector parity;    // in the sign bits
} sum_product_check;

// 128 / ln(2) / LLR_UNIT is 5.77. Scaling the magnitude treats both signs alike.
INLINE vector sum_product_quantise(vector llr) {
    vector limit = words_of(SUM_PRODUCT_INPUT_LIMIT), magnitude = words_abs(llr);
    magnitude = words_subtract(magnitude, words_excess(magnitude, limit));
    words scaled = 6 * (words)magnitude - ((59 * (words)magnitude + 128) >> 8);
    return words_with_sign((vector)scaled, llr);
}

INLINE floats even_floats(vector halves) {
    return (floats)((pairs)halves << 16);
}
INLINE floats odd_floats(vector halves) {
    return (floats)((pairs)halves & 0xffff0000);
}

INLINE vector phi_bits(vector magnitude) {
    return words_add(words_excess(words_of(PHI_ORIGIN), magnitude),
                     words_excess(words_of(PHI_BEND), magnitude));
}

// Undoes phi_bits exactly, so that an erased input silences its check.
INLINE vector phi_inverse(vector bits) {
    return words_average(words_excess(words_of(PHI_ORIGIN + PHI_BEND), bits),
                         words_excess(words_of(PHI_ORIGIN - PHI_BEND), bits));
}

INLINE sum_product_check sum_product_begin(lane_mask syndrome) {
    floats least = (floats){0} + PHI_FLOOR;
    return (sum_product_check){least, least, words_from_mask(syndrome)};
}

// Returns the input, and leaves its phi_bits for sum_product_emit.
INLINE vector sum_product_absorb(sum_product_check *check, vector belief, vector message,
                                 vector *phi) {
    vector input = words_subtract_saturated(belief, message);
    vector bits = phi_bits(words_abs(input));
    *phi = bits;
    check->parity ^= input;
    check->even += even_floats(bits);
    check->odd += odd_floats(bits);
    return input;
}

INLINE sum_product_check sum_product_finish(sum_product_check check) {
    // Taking one term back out must not leave zero where rounding swallowed the others.
    check.even = (floats)((pairs)check.even + 2);
    check.odd = (floats)((pairs)check.odd + 2);
    // Now parity ^ input is zero only for an input so large that its message is zero.
    check.parity = (check.parity & words_of(0x8000)) | words_of(0x4000);
    return check;
}

// Turns the input in `message` into the reply, and returns the new belief.
INLINE vector sum_product_emit(const sum_product_check *check, vector bits, vector *message) {
    vector input = *message;
    vector magnitude = phi_inverse(
        words_top_halves(check->even - even_floats(bits), check->odd - odd_floats(bits)));
    // `bits` is also the room left in the belief. Trimming the message, not the sum, keeps the
    // belief equal to the channel value plus the stored messages at any variable degree.
    vector output = words_with_sign(words_min(magnitude, bits), check->parity ^ input);
    *message = output;
    return words_add(input, output);
}
