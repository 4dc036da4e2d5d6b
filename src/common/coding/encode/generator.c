#include "coding/encode/generator.h"

#include "base/bits.h"
#include "base/memory.h"

#include <string.h>

enum {
    MOST_BITS = 1 << 21, // it must stay in the cache, and making it takes an encoding for each row
    STRIPE_PAIRS = 5,    // of a row, summed in registers
};

typedef uint64_t word_pair __attribute__((vector_size(16)));

typedef struct {
    word_pair pairs[STRIPE_PAIRS];
} stripe;

struct generator {
    size_t rows, bytes; // `bytes` of a word
    stripe *stripes;    // by their place in the word, then by row
};

bool generator_is_small(size_t information_bits, size_t length) {
    return information_bits * length <= MOST_BITS;
}

generator *generator_create(size_t information_bits, size_t length) {
    generator *self = NEW(generator);
    self->rows = information_bits;
    self->bytes = bits_bytes(length);
    self->stripes = memory_aligned((self->bytes / sizeof(stripe) + 1) * self->rows, sizeof(stripe));
    return self;
}

void generator_destroy(generator *self) {
    if (!self)
        return;
    free(self->stripes);
    free(self);
}

static size_t stripe_bytes(const generator *self, size_t at) {
    return self->bytes - at < sizeof(stripe) ? self->bytes - at : sizeof(stripe);
}

void generator_set_row(generator *self, size_t bit, const uint8_t *word) {
    for (size_t at = 0; at < self->bytes; at += sizeof(stripe))
        memcpy(self->stripes + at / sizeof(stripe) * self->rows + bit, word + at,
               stripe_bytes(self, at));
}

void generator_encode(const generator *self, const uint8_t *information, uint8_t *word) {
    for (size_t at = 0; at < self->bytes; at += sizeof(stripe)) {
        const stripe *rows = self->stripes + at / sizeof(stripe) * self->rows;
        stripe sum = {0};
        for (size_t first = 0; first < self->rows; first += 64) {
            uint64_t ones;
            memcpy(&ones, information + first / 8, sizeof ones);
            if (self->rows - first < 64)
                ones &= (UINT64_C(1) << (self->rows - first)) - 1;
            for (; ones; ones &= ones - 1) {
                const stripe *row = rows + first + __builtin_ctzll(ones);
#pragma GCC unroll 5
                for (size_t i = 0; i < STRIPE_PAIRS; i++)
                    sum.pairs[i] ^= row->pairs[i];
            }
        }
        const stripe total = sum; // so that `sum` needs no address, and stays in registers
        memcpy(word + at, &total, stripe_bytes(self, at));
    }
}
