#include "coding/outer/gf2_remainder.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/outer/gf2_fold.h"

#include <assert.h>
#include <string.h>

struct gf2_remainder {
    size_t width; // words of a remainder
    kernel_level kernel;
    uint64_t divisor[GF2_REMAINDER_MAX_WORDS];
    uint64_t fold_factor[GF2_REMAINDER_MAX_WORDS];
    uint64_t *table; // the remainder of each value of each byte of a word
};

static uint64_t *table_entry(const gf2_remainder *self, size_t byte, size_t value) {
    return self->table + (256 * byte + value) * self->width;
}

static void feed_bit(const gf2_remainder *self, bool bit, uint64_t *remainder) {
    uint64_t subtract = -((remainder[0] ^ bit) & 1);
    for (size_t j = 0; j < self->width; j++) {
        uint64_t next = j + 1 < self->width ? remainder[j + 1] : 0;
        remainder[j] = (remainder[j] >> 1 | next << 63) ^ (self->divisor[j] & subtract);
    }
}

// The table's last byte of a word is followed by no more bits.
static void feed_byte(const gf2_remainder *self, uint8_t byte, uint64_t *remainder) {
    const uint64_t *part = table_entry(self, 7, (remainder[0] ^ byte) & 255);
    for (size_t j = 0; j < self->width; j++) {
        uint64_t next = j + 1 < self->width ? remainder[j + 1] : 0;
        remainder[j] = (remainder[j] >> 8 | next << 56) ^ part[j];
    }
}

static void feed_words(const gf2_remainder *self, const uint8_t *words, size_t count,
                       uint64_t *remainder) {
    uint64_t state[GF2_REMAINDER_MAX_WORDS + 1] = {0};
    memcpy(state, remainder, self->width * sizeof *state);
    for (size_t i = 0; i < count; i++) {
        uint64_t word;
        memcpy(&word, words + 8 * i, sizeof word);
        word ^= state[0];
        const uint64_t *part[8];
#pragma GCC unroll 8
        for (size_t byte = 0; byte < 8; byte++)
            part[byte] = table_entry(self, byte, word >> 8 * byte & 255);
        for (size_t j = 0; j < self->width; j++)
            state[j] = state[j + 1] ^ part[0][j] ^ part[1][j] ^ part[2][j] ^ part[3][j] ^
                       part[4][j] ^ part[5][j] ^ part[6][j] ^ part[7][j];
    }
    memcpy(remainder, state, self->width * sizeof *state);
}

static void fill_table(gf2_remainder *self) {
    uint64_t single[GF2_REMAINDER_MAX_WORDS] = {0};
    for (size_t bit = 64; bit-- > 0;) {
        feed_bit(self, bit == 63, single);
        memcpy(table_entry(self, bit / 8, 1U << bit % 8), single, self->width * sizeof *single);
    }
    for (size_t byte = 0; byte < 8; byte++)
        for (size_t value = 1; value < 256; value++) {
            size_t rest = value & (value - 1);
            for (size_t j = 0; j < self->width; j++)
                table_entry(self, byte, value)[j] =
                    table_entry(self, byte, rest)[j] ^ table_entry(self, byte, value ^ rest)[j];
        }
}

gf2_remainder *gf2_remainder_create(const uint64_t *divisor, unsigned degree, kernel_level kernel) {
    assert(degree > 0 && degree <= 64 * GF2_REMAINDER_MAX_WORDS);
    gf2_remainder *self = NEW(gf2_remainder);
    self->width = (degree + 63) / 64;
    self->kernel = kernel;
    memcpy(self->divisor, divisor, self->width * sizeof *divisor);
    self->table = NEW_ARRAY(uint64_t, self->width * 8 * 256);
    fill_table(self);
    const uint8_t impulse[8 * FOLD_LAG] = {1};
    feed_words(self, impulse, FOLD_LAG, self->fold_factor);
    return self;
}

void gf2_remainder_destroy(gf2_remainder *self) {
    if (!self)
        return;
    free(self->table);
    free(self);
}

static void feed_words_quickly(const gf2_remainder *self, const uint8_t *words, size_t count,
                               uint64_t *remainder) {
#ifdef __x86_64__
    size_t tail_words = FOLD_LAG + self->width;
    if (self->kernel >= KERNEL_AVX2 && count > 2 * tail_words) {
        uint64_t tail[FOLD_LAG + GF2_REMAINDER_MAX_WORDS];
        gf2_fold_avx2(self->fold_factor, self->width, remainder, words, count, tail);
        memset(remainder, 0, self->width * sizeof *remainder);
        feed_words(self, (const uint8_t *)tail, tail_words, remainder);
        return;
    }
#endif
    feed_words(self, words, count, remainder);
}

void gf2_remainder_run(const gf2_remainder *self, const uint8_t *bits, size_t count,
                       uint64_t *remainder) {
    feed_words_quickly(self, bits, count / 64, remainder);
    for (size_t i = count / 64 * 8; i < count / 8; i++)
        feed_byte(self, bits[i], remainder);
    for (size_t i = count / 8 * 8; i < count; i++)
        feed_bit(self, bits_get(bits, i), remainder);
}
