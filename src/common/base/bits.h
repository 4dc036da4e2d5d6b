// Packed bit vectors: bit i is bit i % 8 of byte i / 8. Unused bits of the last byte are zero.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline size_t bits_bytes(size_t count) {
    return (count + 7) / 8;
}

static inline bool bits_get(const uint8_t *bits, size_t index) {
    return bits[index / 8] >> (index % 8) & 1;
}

static inline void bits_flip(uint8_t *bits, size_t index) {
    bits[index / 8] ^= (uint8_t)(1U << (index % 8));
}

static inline void bits_set(uint8_t *bits, size_t index, bool value) {
    bits[index / 8] ^= (uint8_t)((unsigned)(bits_get(bits, index) != value) << (index % 8));
}

// Zeroed and padded as by memory_aligned; release with free().
uint8_t *bits_create(size_t count);
// A new vector with the first `count` bits; NULL stays NULL.
uint8_t *bits_duplicate(const uint8_t *bits, size_t count);
// The ranges may not overlap. Neither function touches a byte outside its ranges.
void bits_copy(uint8_t *to, size_t to_index, const uint8_t *from, size_t from_index, size_t count);
void bits_xor(uint8_t *to, size_t to_index, const uint8_t *from, size_t from_index, size_t count);
// In how many of the first `count` places the two differ.
size_t bits_distance(const uint8_t *a, const uint8_t *b, size_t count);
