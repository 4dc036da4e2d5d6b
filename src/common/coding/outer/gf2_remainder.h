// Long division of a bit string by a fixed polynomial over GF(2): the work of a CRC and of a BCH
// encoder. Polynomials are reflected: bit 0 is the highest power. Immutable, so threads share it.
#pragma once
#include "base/cpu.h"

#include <stddef.h>
#include <stdint.h>

enum { GF2_REMAINDER_MAX_WORDS = 24 };

typedef struct gf2_remainder gf2_remainder;

// `divisor` holds the `degree` coefficients below the leading one.
gf2_remainder *gf2_remainder_create(const uint64_t *divisor, unsigned degree, kernel_level kernel);
void gf2_remainder_destroy(gf2_remainder *self);
// Feeds `count` bits through the shift register `remainder`, of (degree + 63) / 64 words. From
// zeros, that leaves bits(x) * x^degree modulo the divisor.
void gf2_remainder_run(const gf2_remainder *self, const uint8_t *bits, size_t count,
                       uint64_t *remainder);
