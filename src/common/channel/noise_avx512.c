// The same results as noise_portable.c, by the method of noise_avx2.c.
#include "channel/noise_kernel.h"

#include <immintrin.h>
#include <string.h>

enum { BATCH = 4, BATCH_SAMPLES = BATCH * NOISE_GROUP };

#define EVERY_QUARTER(...) _mm512_broadcast_i32x4(_mm_setr_epi8(__VA_ARGS__))

static inline __m512i table_of(const void *eight_values) {
    return _mm512_broadcast_i32x4(_mm_loadu_si128(eight_values));
}

// The numbers of the two bytes that each word's octave has in a table; -1 past the body.
static inline __m512i octave_places(__m512i words) {
    const __m512i upper_bytes = EVERY_QUARTER(1, 1, 3, 3, 5, 5, 7, 7, 9, 9, 11, 11, 13, 13, 15, 15);
    const __m512i by_high = EVERY_QUARTER(-1, 6, 4, 4, 2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 0, 0);
    const __m512i by_low = EVERY_QUARTER(-1, 14, 12, 12, 10, 10, 10, 10, 8, 8, 8, 8, 8, 8, 8, 8);
    __m512i bytes = _mm512_shuffle_epi8(_mm512_slli_epi16(words, 1), upper_bytes);
    __m512i high = _mm512_srli_epi16(bytes, 4) & _mm512_set1_epi8(0xf);
    return _mm512_min_epu8(_mm512_shuffle_epi8(by_high, high), _mm512_shuffle_epi8(by_low, bytes)) |
           _mm512_set1_epi16(0x100);
}

static inline __m512i look_up(const void *table, __m512i places) {
    return _mm512_shuffle_epi8(table_of(table), places);
}

static inline __m512i samples_of(__m512i words, __m512i noise, const uint8_t *bits, int16_t level) {
    uint32_t ones;
    memcpy(&ones, bits, sizeof ones);
    __m512i symbols =
        _mm512_mask_blend_epi16(ones, _mm512_set1_epi16(level), _mm512_set1_epi16((int16_t)-level));
    return _mm512_mask_sub_epi16(_mm512_add_epi16(symbols, noise), _mm512_movepi16_mask(words),
                                 symbols, noise);
}

// A polynomial is a chain of slow products, so several groups take each step together.
static inline __attribute__((always_inline)) void send_groups(size_t groups, const uint16_t *words,
                                                              const uint8_t *bits,
                                                              noise_scale scale, int16_t *samples,
                                                              uint32_t *tail_flags) {
    static const uint16_t doublings[NOISE_BODY_OCTAVES] = {2, 4, 8, 16, 32, 64, 128, 256};
    __m512i group[BATCH], places[BATCH], t[BATCH], sum[BATCH];
    for (size_t g = 0; g < groups; g++) {
        group[g] = _mm512_loadu_si512(words + g * NOISE_GROUP);
        places[g] = octave_places(group[g]);
        t[g] = _mm512_mullo_epi16(group[g], look_up(doublings, places[g]));
        sum[g] = look_up(noise_terms[NOISE_DEGREE - 1], places[g]);
        tail_flags[g] = _mm512_movepi16_mask(places[g]);
    }
    for (int power = NOISE_DEGREE - 1; power >= 0; power--) {
        const void *terms = power ? noise_terms[power - 1] : (const void *)noise_edges;
        for (size_t g = 0; g < groups; g++)
            sum[g] = _mm512_add_epi16(_mm512_mulhrs_epi16(sum[g], t[g]), look_up(terms, places[g]));
    }
    for (size_t g = 0; g < groups; g++) {
        __m512i noise = _mm512_mulhrs_epi16(sum[g], _mm512_set1_epi16(scale.spread));
        _mm512_storeu_si512(samples + g * NOISE_GROUP,
                            samples_of(group[g], noise, bits + g * NOISE_GROUP / 8, scale.level));
    }
}

size_t noise_transmit_avx512(const uint16_t *words, const uint8_t *bits, size_t count,
                             noise_scale scale, int16_t *samples, uint16_t *tails) {
    uint32_t flags[NOISE_BLOCK / NOISE_GROUP];
    size_t i = 0, tail_count = 0;
    for (; i + BATCH_SAMPLES <= count; i += BATCH_SAMPLES)
        send_groups(BATCH, words + i, bits + i / 8, scale, samples + i, flags + i / NOISE_GROUP);
    for (; i < count; i += NOISE_GROUP)
        send_groups(1, words + i, bits + i / 8, scale, samples + i, flags + i / NOISE_GROUP);
    for (i = 0; i < count; i += NOISE_GROUP)
        tail_count = noise_list_tails(flags[i / NOISE_GROUP], i, tails, tail_count);
    return tail_count;
}
