// The same results as noise_portable.c.
#include "base/llr.h"
#include "radio/channel/noise/kernel.h"

#include <immintrin.h>

#define BOTH_HALVES(...) _mm256_setr_epi8(__VA_ARGS__, __VA_ARGS__)

static inline __m256i load(const void *from) {
    return _mm256_loadu_si256(from);
}

static inline __m256i times(__m256i a, __m256i b) {
    return _mm256_mulhrs_epi16(a, b);
}

static void uniform(const noise_seed *seed, size_t count, uint16_t *words) {
    const __m256i rotation = BOTH_HALVES(5, 6, 7, 0, 1, 2, 3, 4, 13, 14, 15, 8, 9, 10, 11, 12);
    __m256i a = load(seed->a), b = load(seed->b), c = load(seed->c), step = {0};
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i += 16) {
        __m256i value = _mm256_add_epi64(a, _mm256_add_epi64(b, step));
        step = _mm256_add_epi64(step, _mm256_set1_epi64x(1));
        a = b ^ _mm256_srli_epi64(b, 11);
        b = _mm256_add_epi64(c, _mm256_slli_epi64(c, 3));
        c = _mm256_add_epi64(_mm256_shuffle_epi8(c, rotation), value);
        _mm256_storeu_si256((__m256i *)(words + i), value);
    }
}

// From a table of eight 16-bit values. `places` holds the numbers of each value's two bytes.
static inline __m256i look_up(const void *table, __m256i places) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128(table)), places);
}

// Twice the leading zeros of each byte, but -1 for a zero byte. A shuffle gives 0 for any index
// whose top bit is set, which suits both the bytes here and that -1 later.
static inline __m256i twice_leading_zeros(__m256i bytes) {
    const __m256i by_high = BOTH_HALVES(-1, 6, 4, 4, 2, 2, 2, 2, 0, 0, 0, 0, 0, 0, 0, 0);
    const __m256i by_low = BOTH_HALVES(-1, 14, 12, 12, 10, 10, 10, 10, 8, 8, 8, 8, 8, 8, 8, 8);
    __m256i high = _mm256_srli_epi16(bytes, 4) & _mm256_set1_epi8(0xf);
    return _mm256_min_epu8(_mm256_shuffle_epi8(by_high, high), _mm256_shuffle_epi8(by_low, bytes));
}

static inline __m256i noise_of(__m256i words, __m256i octave_places, int16_t spread) {
    static const uint16_t doublings[NOISE_BODY_OCTAVES] = {2, 4, 8, 16, 32, 64, 128, 256};
    __m256i t = _mm256_mullo_epi16(words, look_up(doublings, octave_places)), sum = {0};
    for (int power = NOISE_DEGREE - 1; power >= 0; power--)
        sum = times(_mm256_add_epi16(sum, look_up(noise_terms[power], octave_places)), t);
    sum = _mm256_add_epi16(sum, look_up(noise_edges, octave_places));
    return _mm256_sign_epi16(times(sum, _mm256_set1_epi16(spread)), words);
}

#define SIGNS_1(byte)                                                                             \
    {                                                                                             \
        SIGN(byte, 0), SIGN(byte, 1), SIGN(byte, 2), SIGN(byte, 3), SIGN(byte, 4), SIGN(byte, 5), \
            SIGN(byte, 6), SIGN(byte, 7)                                                          \
    }
#define SIGN(byte, bit) (1 - 2 * ((byte) >> (bit)&1))
#define SIGNS_4(n) SIGNS_1(n), SIGNS_1((n) + 1), SIGNS_1((n) + 2), SIGNS_1((n) + 3)
#define SIGNS_16(n) SIGNS_4(n), SIGNS_4((n) + 4), SIGNS_4((n) + 8), SIGNS_4((n) + 12)
#define SIGNS_64(n) SIGNS_16(n), SIGNS_16((n) + 16), SIGNS_16((n) + 32), SIGNS_16((n) + 48)

static inline __m256i symbols_of(const uint8_t bits[2], int16_t level) {
    _Alignas(16) static const int16_t signs[256][8] = {SIGNS_64(0), SIGNS_64(64), SIGNS_64(128),
                                                       SIGNS_64(192)};
    __m256i both = _mm256_loadu2_m128i((const void *)signs[bits[1]], (const void *)signs[bits[0]]);
    return _mm256_sign_epi16(_mm256_set1_epi16(level), both);
}

// Nearly every group has one tail or none, and that much is listed without a branch.
static inline size_t list_tails(uint32_t flags, size_t first, uint16_t *tails, size_t count) {
    do {
        tails[count] = (uint16_t)(first + __builtin_ctzll(flags | UINT64_C(1) << NOISE_GROUP));
        count += flags != 0;
        flags &= flags - 1;
    } while (__builtin_expect(flags != 0, 0));
    return count;
}

// The top eight bits of each word's mass, in the order that unpacking undoes.
static inline __m256i top_bytes(const uint16_t words[NOISE_GROUP]) {
    const __m256i byte = _mm256_set1_epi16(0xff);
    return _mm256_packus_epi16(_mm256_srli_epi16(load(words), 7) & byte,
                               _mm256_srli_epi16(load(words + 16), 7) & byte);
}

static size_t transmit(const uint16_t *words, const uint8_t *bits, size_t count, noise_scale scale,
                       int16_t *samples, uint16_t *tails) {
    size_t tail_count = 0;
    for (size_t i = 0; i < count; i += NOISE_GROUP) {
        __m256i even = twice_leading_zeros(top_bytes(words)), odd = even | _mm256_set1_epi8(1);
        __m256i places[2] = {_mm256_unpacklo_epi8(even, odd), _mm256_unpackhi_epi8(even, odd)};
        for (size_t half = 0; half < 2; half++, words += 16, bits += 2, samples += 16) {
            __m256i noise = noise_of(load(words), places[half], scale.spread);
            _mm256_storeu_si256((__m256i *)samples,
                                _mm256_add_epi16(noise, symbols_of(bits, scale.level)));
        }
        uint32_t flags = _mm256_movemask_epi8(_mm256_permute4x64_epi64(even, 0xd8));
        tail_count = list_tails(flags, i, tails, tail_count);
    }
    return tail_count;
}

// Rounds sixteen values and saturates them to 16 bits.
static inline __m256i round_and_pack(__m256 low, __m256 high) {
    __m256i packed = _mm256_packs_epi32(_mm256_cvtps_epi32(low), _mm256_cvtps_epi32(high));
    return _mm256_permute4x64_epi64(packed, 0xd8);
}

static inline __m256 load_samples(const int16_t *samples) {
    return _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(_mm_loadu_si128((const __m128i *)samples)));
}

static void demodulate(const int16_t *samples, size_t count, float gain, int16_t *llr) {
    size_t whole = count / 16 * 16;
    if (gain < SMALL_GAIN_LIMIT) {
        small_gain split = small_gain_split(gain);
        for (size_t i = 0; i < whole; i += 16) {
            __m256i high = _mm256_mulhi_epi16(load(samples + i), _mm256_set1_epi16(split.factor));
            _mm256_storeu_si256((__m256i *)(llr + i),
                                times(high, _mm256_set1_epi16(split.fraction)));
        }
    } else {
        for (size_t i = 0; i < whole; i += 16) {
            __m256i packed = round_and_pack(load_samples(samples + i) * gain,
                                            load_samples(samples + i + 8) * gain);
            _mm256_storeu_si256((__m256i *)(llr + i),
                                _mm256_max_epi16(packed, _mm256_set1_epi16(-LLR_CERTAIN)));
        }
    }
    noise_portable.demodulate(samples + whole, count - whole, gain, llr + whole);
}

const noise_kernel noise_avx2 = {uniform, transmit, demodulate};
