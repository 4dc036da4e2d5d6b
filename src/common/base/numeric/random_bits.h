// Random bit vectors of any length.
#pragma once
#include "base/bits.h"
#include "base/numeric/random.h"

// As random_fill, with the unused bits of the last byte zero.
static inline void random_bits(uint64_t key, uint8_t *bits, size_t count) {
    random_fill(key, bits, bits_bytes(count));
    if (count % 8)
        bits[count / 8] &= (uint8_t)((1U << count % 8) - 1);
}
