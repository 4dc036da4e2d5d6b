#include "coding/outer/gf2_fold.h"

#include <immintrin.h>
#include <string.h>

enum { RING = 64 };
_Static_assert(FOLD_LAG + GF2_REMAINDER_MAX_WORDS <= RING,
               "the ring holds every word still moving");

static inline __attribute__((always_inline)) void fold(const uint64_t *factor, size_t width,
                                                       const uint64_t *start, const uint8_t *words,
                                                       size_t count, uint64_t *tail) {
    uint64_t moving[2 * RING] = {0}; // held twice, so that a run of them never wraps
    size_t folded = count - FOLD_LAG - width;
    uint64_t carry = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t *newest = moving + RING + (i - FOLD_LAG) % RING;
        __m128i sum = _mm_setzero_si128();
        for (size_t j = 0; j < width; j++)
            sum ^= _mm_clmulepi64_si128(_mm_loadu_si64(newest - j), _mm_loadu_si64(factor + j), 0);
        uint64_t word;
        memcpy(&word, words + 8 * i, sizeof word);
        word ^= carry ^ (uint64_t)_mm_cvtsi128_si64(sum) ^ (i < width ? start[i] : 0);
        carry = (uint64_t)_mm_extract_epi64(sum, 1);
        if (i >= folded) {
            tail[i - folded] = word;
            word = 0;
        }
        moving[i % RING] = moving[RING + i % RING] = word;
    }
}

void gf2_fold_avx2(const uint64_t *factor, size_t width, const uint64_t *start,
                   const uint8_t *words, size_t count, uint64_t *tail) {
    if (width == 1) // a CRC: with the width known, the inner loop goes away
        fold(factor, 1, start, words, count, tail);
    else
        fold(factor, width, start, words, count, tail);
}
