// Counter-based random numbers and keys (the SplitMix64 finaliser). Nothing here is secret.
// Stored seeds depend on these exact values.
#pragma once
#include <stddef.h>
#include <stdint.h>

static inline uint64_t random_scramble(uint64_t x) {
    x = (x ^ x >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ x >> 27) * UINT64_C(0x94d049bb133111eb);
    return x ^ x >> 31;
}

// Value number `counter` of the stream `key`. It also serves as the key of a sub-stream.
static inline uint64_t random_at(uint64_t key, uint64_t counter) {
    return random_scramble(random_scramble(key) + (counter + 1) * UINT64_C(0x9e3779b97f4a7c15));
}

// Maps a random value into the open interval (0, 1).
static inline double random_unit(uint64_t value) {
    return ((double)(value >> 12) + 0.5) * 0x1p-52;
}

typedef struct {
    uint64_t key, counter;
} random_stream;

static inline uint64_t random_next(random_stream *stream) {
    return random_at(stream->key, stream->counter++);
}

static inline uint32_t random_below(random_stream *stream, uint32_t limit) {
    return (uint32_t)((random_next(stream) >> 32) * limit >> 32);
}

void random_fill(uint64_t key, uint8_t *bytes, size_t size);
// A 64-bit digest of the bytes; against accidents, not against an attacker.
uint64_t random_digest(uint64_t key, const void *bytes, size_t size);
// The key of the sub-stream that has this name.
uint64_t random_named(uint64_t key, const char *name);
