// Loops without branches, for the compiler to vectorise: a short code decodes in a few
// nanoseconds a bit, so these would show.
#include "library/convert.h"

#include "base/llr.h"

#include <string.h>

static const uint64_t LOW_BITS = UINT64_C(0x0101010101010101);

// The product moves bit 0 of byte i to bit 56 + i.
static uint8_t pack_eight(uint64_t bytes) {
    return (uint8_t)(bytes * UINT64_C(0x0102040810204080) >> 56);
}

static uint64_t unpack_eight(uint8_t bits) {
    uint64_t apart = bits * LOW_BITS & UINT64_C(0x8040201008040201);
    return (apart + 0x7f * LOW_BITS) >> 7 & LOW_BITS;
}

bool convert_pack(const uint8_t *bytes, size_t count, uint8_t *bits, const char *name,
                  failure *why) {
    uint64_t seen = 0, eight;
    for (size_t i = 0; i < count / 8; i++) {
        memcpy(&eight, bytes + 8 * i, sizeof eight);
        seen |= eight;
        bits[i] = pack_eight(eight);
    }
    eight = 0;
    if (count % 8) {
        memcpy(&eight, bytes + count / 8 * 8, count % 8);
        bits[count / 8] = pack_eight(eight);
    }
    return !((seen | eight) & ~LOW_BITS) ||
           fail_input(why, "%s must hold only 0s and 1s, one in each byte", name);
}

void convert_unpack(const uint8_t *bits, size_t count, uint8_t *bytes) {
    for (size_t i = 0; i < count / 8; i++) {
        uint64_t eight = unpack_eight(bits[i]);
        memcpy(bytes + 8 * i, &eight, sizeof eight);
    }
    for (size_t i = count / 8 * 8; i < count; i++)
        bytes[i] = bits[i / 8] >> i % 8 & 1;
}

// Floats without their sign are ordered as their bits are, with NaN above infinity.
llr_range convert_llrs(const float *values, size_t count, int16_t *llr) {
    const int32_t infinity = 0x7f800000, rounder = 0x48c00000, largest = 0x447ffc00;
    _Static_assert(LLR_UNIT == 32 && LLR_CERTAIN == 32767, "the constants above depend on these");
    int32_t not_finite = 0, not_a_number = 0;
    for (size_t i = 0; i < count; i++) {
        int32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        int32_t magnitude = bits & INT32_MAX;
        not_finite |= infinity - 1 - magnitude;
        not_a_number |= infinity - magnitude;
        // `largest` is 32766 steps. In a sum with `rounder`, 1.5 * 2^18, the last bit is one step.
        bits = (bits ^ magnitude) | (magnitude < largest ? magnitude : largest);
        float value;
        memcpy(&value, &bits, sizeof value);
        value += 0x1.8p18F;
        memcpy(&bits, &value, sizeof bits);
        llr[i] = (int16_t)(bits - rounder);
    }
    if (not_a_number < 0)
        return LLRS_WITH_NAN;
    for (size_t i = 0; not_finite < 0 && i < count; i++)
        if (__builtin_isinf(values[i]))
            llr[i] = values[i] > 0 ? LLR_CERTAIN : -LLR_CERTAIN;
    return not_finite < 0 ? LLRS_WITH_INFINITY : LLRS_FINITE;
}
