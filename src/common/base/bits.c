#include "base/bits.h"

#include "base/memory.h"

#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "bit vectors are read as 64-bit words");

uint8_t *bits_create(size_t count) {
    enum { VECTOR_BYTES = 64, SHORT_BITS = 4096 };
    // Aligning a short vector would cost more than all that is done with it.
    if (count <= SHORT_BITS)
        return memory_zeroed((bits_bytes(count) + VECTOR_BYTES - 1) / VECTOR_BYTES + 1,
                             VECTOR_BYTES);
    return memory_aligned(bits_bytes(count), 1);
}

static uint64_t load_word(const uint8_t *bytes) {
    uint64_t word;
    memcpy(&word, bytes, sizeof word);
    return word;
}

// Up to the end of one byte of `to`. Returns how many bits that was.
static inline size_t merge_byte(uint8_t *to, size_t at, const uint8_t *from, size_t index,
                                size_t count, bool keep) {
    unsigned skew = index % 8, offset = at % 8;
    size_t step = count < 8 - offset ? count : 8 - offset;
    unsigned mask = (1U << step) - 1, part = from[index / 8] >> skew;
    if (skew + step > 8)
        part |= (unsigned)from[index / 8 + 1] << (8 - skew);
    unsigned old = keep ? to[at / 8] : to[at / 8] & ~(mask << offset);
    to[at / 8] = (uint8_t)(old ^ (part & mask) << offset);
    return step;
}

static inline void merge_words(uint8_t *to, const uint8_t *from, unsigned skew, size_t words,
                               bool keep) {
    for (const uint8_t *end = from + 8 * words; from < end; from += 8, to += 8) {
        uint64_t word = load_word(from);
        if (skew)
            word = word >> skew | (uint64_t)from[8] << (64 - skew);
        if (keep)
            word ^= load_word(to);
        memcpy(to, &word, sizeof word);
    }
}

static inline __attribute__((always_inline)) void merge(uint8_t *to, size_t at, const uint8_t *from,
                                                        size_t index, size_t count, bool keep) {
    for (size_t step; count; at += step, index += step, count -= step) {
        step = at % 8 ? 0 : count / 64 * 64;
        if (step)
            merge_words(to + at / 8, from + index / 8, index % 8, step / 64, keep);
        else
            step = merge_byte(to, at, from, index, count, keep);
    }
}

void bits_copy(uint8_t *to, size_t to_index, const uint8_t *from, size_t from_index, size_t count) {
    merge(to, to_index, from, from_index, count, false);
}

void bits_xor(uint8_t *to, size_t to_index, const uint8_t *from, size_t from_index, size_t count) {
    merge(to, to_index, from, from_index, count, true);
}

size_t bits_distance(const uint8_t *a, const uint8_t *b, size_t count) {
    size_t distance = 0, index = 0;
    for (; index + 64 <= count; index += 64) {
        uint64_t differing = load_word(a + index / 8) ^ load_word(b + index / 8);
        if (differing) // mostly not, and without CPU flags the count is a call
            distance += __builtin_popcountll(differing);
    }
    for (; index < count; index += 8) {
        unsigned mask = count - index < 8 ? (1U << (count - index)) - 1 : UINT8_MAX;
        unsigned differing = (a[index / 8] ^ b[index / 8]) & mask;
        if (differing)
            distance += __builtin_popcount(differing);
    }
    return distance;
}

uint8_t *bits_duplicate(const uint8_t *bits, size_t count) {
    uint8_t *copy = bits ? bits_create(count) : NULL;
    if (copy)
        bits_copy(copy, 0, bits, 0, count);
    return copy;
}
