#include "coding/outer/bch_field.h"

#include "base/memory.h"

#include <assert.h>
#include <string.h>

bch_field *field_create(unsigned bits) {
    static const uint32_t primitive[FIELD_MAX_BITS - FIELD_MIN_BITS + 1] = {
        0xb,    0x13,   0x25,   0x43,    0x83,    0x11d,   0x211,   0x409,    0x805,    0x1053,
        0x201b, 0x4443, 0x8003, 0x1100b, 0x20009, 0x40081, 0x80027, 0x100009, 0x200005, 0x400003};
    assert(bits >= FIELD_MIN_BITS && bits <= FIELD_MAX_BITS);
    uint32_t size = UINT32_C(1) << bits, element = 1;
    bch_field *field = NEW(bch_field);
    *field = (bch_field){bits, size - 1, NEW_ARRAY(uint32_t, size), NEW_ARRAY(uint32_t, size)};
    for (uint32_t i = 0; i < field->order; i++) {
        assert(element != 1 || i == 0);
        field->power[i] = element;
        field->logarithm[element] = i;
        element = element << 1 ^ (element >> (bits - 1) ? primitive[bits - FIELD_MIN_BITS] : 0);
    }
    return field;
}

void field_destroy(bch_field *field) {
    if (!field)
        return;
    free(field->power);
    free(field->logarithm);
    free(field);
}

static void trim(field_polynomial *p) {
    while (p->degree >= 0 && !p->coefficient[p->degree])
        p->degree--;
}

static void reduce(const bch_field *field, field_polynomial *p, const field_polynomial *modulus) {
    uint32_t leading = modulus->coefficient[modulus->degree];
    for (trim(p); p->degree >= modulus->degree; trim(p)) {
        uint32_t factor = field->logarithm[field_divide(field, p->coefficient[p->degree], leading)];
        uint32_t *aligned = p->coefficient + (p->degree - modulus->degree);
        for (int i = 0; i <= modulus->degree; i++)
            aligned[i] ^= field_scale(field, modulus->coefficient[i], factor);
    }
}

static field_polynomial common_factor(const bch_field *field, field_polynomial a,
                                      field_polynomial b) {
    for (trim(&b); b.degree >= 0;) {
        reduce(field, &a, &b);
        field_polynomial rest = a;
        a = b;
        b = rest;
    }
    return a;
}

// Berlekamp's trace algorithm. Its cost does not grow with the code's length, as a search would.
typedef struct {
    const bch_field *field;
    int degree;
    field_polynomial squares[FIELD_MAX_BITS + 1]; // x^(2^i) modulo the polynomial
    uint32_t *next_root;
} root_search;

// The trace of alpha^basis * x, which is 0 at about half of the roots and 1 at the others.
static field_polynomial trace(const root_search *search, uint32_t basis) {
    const bch_field *field = search->field;
    field_polynomial sum = {.degree = search->degree - 1};
    for (unsigned i = 0; i < field->bits; i++, basis = 2 * basis % field->order)
        for (int j = 0; j <= search->squares[i].degree; j++)
            sum.coefficient[j] ^= field_scale(field, search->squares[i].coefficient[j], basis);
    return sum;
}

static void split(root_search *search, const field_polynomial *factor, uint32_t basis) {
    if (factor->degree == 1)
        *search->next_root++ =
            field_divide(search->field, factor->coefficient[0], factor->coefficient[1]);
    if (factor->degree <= 1)
        return;
    assert(basis < search->field->bits); // distinct elements differ in some trace
    field_polynomial separator = trace(search, basis);
    for (int side = 0; side < 2; side++, separator.coefficient[0] ^= 1) {
        field_polynomial part = common_factor(search->field, *factor, separator);
        split(search, &part, basis + 1);
    }
}

bool field_find_roots(const bch_field *field, const field_polynomial *polynomial, uint32_t *roots) {
    root_search search = {field, polynomial->degree, {{1, {0, 1}}}, roots};
    field_polynomial *square = search.squares;
    reduce(field, square, polynomial);
    for (unsigned i = 0; i < field->bits; i++, square++) {
        square[1].degree = square->degree < 0 ? -1 : 2 * square->degree;
        for (int j = 0; j <= square->degree; j++)
            square[1].coefficient[2 * j] =
                field_multiply(field, square->coefficient[j], square->coefficient[j]);
        reduce(field, square + 1, polynomial);
    }
    // x^(2^m) - x is the product of x - a over the whole field.
    if (memcmp(square, search.squares, sizeof *square) != 0)
        return false;
    split(&search, polynomial, 0);
    return true;
}
