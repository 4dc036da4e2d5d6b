#include "coding/outer/bch.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/outer/bch_field.h"
#include "coding/outer/gf2_remainder.h"

#include <assert.h>

enum { MAX_PARITY_BITS = BCH_MAX_ERRORS * FIELD_MAX_BITS };
_Static_assert(MAX_PARITY_BITS <= 64 * GF2_REMAINDER_MAX_WORDS,
               "the generator fits the shift register");

// Bit i of a word is the coefficient of x^(length - 1 - i).
struct bch {
    uint32_t length, parity_bits;
    unsigned errors;
    bch_field *field;
    gf2_remainder *generator;
};

unsigned bch_bits_per_error(uint32_t length) {
    unsigned bits = FIELD_MIN_BITS;
    while ((uint64_t)length >> bits)
        bits++;
    return bits;
}

unsigned bch_max_errors(uint32_t length) {
    unsigned bits = bch_bits_per_error(length);
    if (bits > FIELD_MAX_BITS)
        return 0;
    unsigned distinct = 1U << (bits / 2 - 1); // beyond this, roots share minimal polynomials
    return distinct < BCH_MAX_ERRORS ? distinct : BCH_MAX_ERRORS;
}

// The generator's roots are alpha, alpha^3, ..., alpha^(2 errors - 1) and their conjugates.
static gf2_remainder *create_generator(const bch_field *field, unsigned errors) {
    uint32_t product[MAX_PARITY_BITS + 1] = {1}; // the highest power first
    unsigned degree = 0;
    for (uint32_t odd = 1; odd < 2 * errors; odd += 2)
        for (uint32_t i = 0, root = odd; i < field->bits; i++, root = 2 * root % field->order)
            for (unsigned j = ++degree; j > 0; j--)
                product[j] ^= field_scale(field, product[j - 1], root);
    uint64_t packed[GF2_REMAINDER_MAX_WORDS] = {0};
    for (unsigned j = 0; j < degree; j++) {
        assert(product[j + 1] <= 1);
        packed[j / 64] |= (uint64_t)product[j + 1] << j % 64;
    }
    return gf2_remainder_create(packed, degree, cpu_kernel());
}

bch *bch_create(uint32_t length, unsigned errors) {
    unsigned bits = bch_bits_per_error(length);
    assert(errors > 0 && errors <= bch_max_errors(length) && errors * bits < length);
    bch *self = NEW(bch);
    *self = (bch){length, errors * bits, errors, field_create(bits), NULL};
    self->generator = create_generator(self->field, errors);
    return self;
}

void bch_destroy(bch *self) {
    if (!self)
        return;
    gf2_remainder_destroy(self->generator);
    field_destroy(self->field);
    free(self);
}

void bch_encode(const bch *self, uint8_t *word) {
    uint64_t parity[GF2_REMAINDER_MAX_WORDS] = {0};
    uint32_t message_bits = self->length - self->parity_bits;
    gf2_remainder_run(self->generator, word, message_bits, parity);
    bits_copy(word, message_bits, (const uint8_t *)parity, 0, self->parity_bits);
}

// Leaves the word modulo the generator in the zeroed `remainder`, and says whether any is left.
static bool find_remainder(const bch *self, const uint8_t *word, uint64_t *remainder) {
    uint32_t message_bits = self->length - self->parity_bits;
    gf2_remainder_run(self->generator, word, message_bits, remainder);
    bits_xor((uint8_t *)remainder, 0, word, message_bits, self->parity_bits);
    uint64_t any = 0;
    for (size_t j = 0; j < GF2_REMAINDER_MAX_WORDS; j++)
        any |= remainder[j];
    return any != 0;
}

bool bch_holds(const bch *self, const uint8_t *word) {
    uint64_t remainder[GF2_REMAINDER_MAX_WORDS] = {0};
    return !find_remainder(self, word, remainder);
}

// syndromes[i] becomes the word's value at alpha^i.
static void find_syndromes(const bch *self, const uint64_t *remainder, uint32_t *syndromes) {
    const bch_field *field = self->field;
    for (uint32_t bit = 0; bit < self->parity_bits; bit++) {
        if (!(remainder[bit / 64] >> bit % 64 & 1))
            continue;
        uint32_t exponent = self->parity_bits - 1 - bit;
        for (uint32_t i = 1; i < 2 * self->errors; i += 2)
            syndromes[i] ^= field->power[i * exponent % field->order];
    }
    for (uint32_t i = 2; i < 2 * self->errors; i += 2)
        syndromes[i] = field_multiply(field, syndromes[i / 2], syndromes[i / 2]);
}

// Berlekamp-Massey, without the even steps, which find nothing in a binary code. The result's
// roots are the inverses of alpha^e, for each wrong power x^e.
static field_polynomial find_locator(const bch *self, const uint32_t *syndromes) {
    const bch_field *field = self->field;
    field_polynomial locator = {0, {1}}, earlier = locator;
    uint32_t earlier_miss = 1;
    for (int step = 1, gap = 1; step < 2 * (int)self->errors; step += 2, gap += 2) {
        uint32_t miss = 0;
        for (int i = 0; i <= locator.degree; i++)
            miss ^= field_multiply(field, locator.coefficient[i], syndromes[step - i]);
        if (!miss)
            continue;
        field_polynomial before = locator;
        uint32_t factor = field_divide(field, miss, earlier_miss);
        for (int i = 0; i <= earlier.degree; i++)
            locator.coefficient[i + gap] ^= field_multiply(field, earlier.coefficient[i], factor);
        if (2 * before.degree < step) {
            locator.degree = step - before.degree;
            earlier = before;
            earlier_miss = miss;
            gap = 0;
        }
    }
    return locator;
}

int bch_correct(const bch *self, uint8_t *word) {
    uint64_t remainder[GF2_REMAINDER_MAX_WORDS] = {0};
    if (!find_remainder(self, word, remainder))
        return 0;
    uint32_t syndromes[2 * BCH_MAX_ERRORS] = {0}, roots[BCH_MAX_ERRORS], exponents[BCH_MAX_ERRORS];
    find_syndromes(self, remainder, syndromes);
    field_polynomial locator = find_locator(self, syndromes);
    if (locator.degree > (int)self->errors || !locator.coefficient[locator.degree] ||
        !field_find_roots(self->field, &locator, roots))
        return -1;
    for (int i = 0; i < locator.degree; i++) {
        exponents[i] = self->field->logarithm[field_divide(self->field, 1, roots[i])];
        if (exponents[i] >= self->length)
            return -1;
    }
    for (int i = 0; i < locator.degree; i++)
        bits_flip(word, self->length - 1 - exponents[i]);
    return locator.degree;
}
