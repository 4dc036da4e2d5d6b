#include "base/numeric/random.h"

#include <string.h>

void random_fill(uint64_t key, uint8_t *bytes, size_t size) {
    size_t words = size / 8;
    for (size_t i = 0; i < words; i++) {
        uint64_t value = random_at(key, i);
        memcpy(bytes + 8 * i, &value, 8);
    }
    uint64_t last = random_at(key, words);
    if (size % 8)
        memcpy(bytes + 8 * words, &last, size % 8);
}

uint64_t random_digest(uint64_t key, const void *bytes, size_t size) {
    const uint8_t *next = bytes;
    uint64_t digest = random_at(key, size), word;
    for (; size >= 8; size -= 8, next += 8) {
        memcpy(&word, next, 8);
        digest = random_scramble(digest ^ word);
    }
    word = 0;
    if (size)
        memcpy(&word, next, size);
    return random_at(digest, word);
}

uint64_t random_named(uint64_t key, const char *name) {
    return random_digest(key, name, strlen(name));
}
