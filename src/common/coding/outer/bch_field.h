// GF(2^m) and polynomials over it, as far as a BCH code needs them.
#pragma once
#include "coding/outer/bch.h"

enum { FIELD_MIN_BITS = 3, FIELD_MAX_BITS = 22 };

typedef struct {
    unsigned bits;
    uint32_t order;      // of the primitive element alpha: 2^bits - 1
    uint32_t *power;     // alpha^i, for i below `order`
    uint32_t *logarithm; // of each element but 0
} bch_field;

typedef struct {
    int degree; // -1 for the zero polynomial
    uint32_t coefficient[2 * BCH_MAX_ERRORS + 1];
} field_polynomial;

bch_field *field_create(unsigned bits);
void field_destroy(bch_field *field);

// value * alpha^exponent, for an exponent up to the order.
static inline uint32_t field_scale(const bch_field *field, uint32_t value, uint32_t exponent) {
    if (!value)
        return 0;
    uint32_t sum = field->logarithm[value] + exponent;
    return field->power[sum < field->order ? sum : sum - field->order];
}

static inline uint32_t field_multiply(const bch_field *field, uint32_t a, uint32_t b) {
    return b ? field_scale(field, a, field->logarithm[b]) : 0;
}

static inline uint32_t field_divide(const bch_field *field, uint32_t a, uint32_t b) {
    return field_scale(field, a, field->order - field->logarithm[b]);
}

// Writes all `degree` roots, or returns false when the field does not hold that many distinct
// ones. The degree is from 1 to BCH_MAX_ERRORS.
bool field_find_roots(const bch_field *field, const field_polynomial *polynomial, uint32_t *roots);
