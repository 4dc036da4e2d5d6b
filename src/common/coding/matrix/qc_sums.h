// The sums of many checks of a block row at once. Bit vectors come from bits_create.
#pragma once
#include "base/bits.h"
#include "coding/matrix/qc_matrix.h"

#include <string.h>

// The most bits that one unaligned load always holds.
enum { UNALIGNED_BITS = 56 };

// At least UNALIGNED_BITS bits from `index` on; all 64 where it is a multiple of 8.
static inline uint64_t load_bits(const uint8_t *word, size_t index) {
    uint64_t bits;
    memcpy(&bits, word + index / 8, sizeof bits);
    return bits >> index % 8;
}

static inline void flip_bits(uint8_t *word, size_t index, uint64_t flips) {
    uint64_t bits = load_bits(word, index / 8 * 8) ^ flips << index % 8;
    memcpy(word + index / 8, &bits, sizeof bits);
}

// Each of the next three gives the sums of the checks of one block row, from check `k` on.

static inline uint64_t sum_one_check(const qc_edge *edge, const qc_edge *end, const uint8_t *word) {
    uint64_t sum = 0;
    for (; edge < end; edge++)
        sum ^= bits_get(word, edge->column);
    return sum;
}

// 64 checks; z and k are multiples of 64.
static inline uint64_t sum_aligned_checks(const qc_edge *edge, const qc_edge *end, size_t z,
                                          size_t k, const uint8_t *word) {
    uint64_t sum = 0;
    for (; edge < end; edge++) {
        size_t block = edge->column * z, skew = edge->shift % 64, low = k + edge->shift - skew;
        low -= low >= z ? z : 0;
        size_t high = low + 64 == z ? 0 : low + 64;
        sum ^= load_bits(word, (block + low) / 8 * 8) >> skew ^
               load_bits(word, (block + high) / 8 * 8) << 1 << (63 - skew);
    }
    return sum;
}

// Up to UNALIGNED_BITS checks.
static inline uint64_t sum_any_checks(const qc_edge *edge, const qc_edge *end, size_t z, size_t k,
                                      const uint8_t *word) {
    uint64_t sum = 0;
    for (; edge < end; edge++) {
        size_t block = edge->column * z, first = k + edge->shift;
        first -= first >= z ? z : 0;
        size_t before_wrap = z - first < UNALIGNED_BITS ? z - first : UNALIGNED_BITS;
        sum ^= (load_bits(word, block + first) & ((UINT64_C(1) << before_wrap) - 1)) ^
               load_bits(word, block) << before_wrap;
    }
    return sum & ((UINT64_C(1) << (z - k < UNALIGNED_BITS ? z - k : UNALIGNED_BITS)) - 1);
}

static inline size_t checks_per_sum(const qc_matrix *matrix) {
    return matrix->z % 64 ? UNALIGNED_BITS : 64;
}

static inline uint64_t sum_checks(const qc_matrix *matrix, uint32_t row, size_t k,
                                  const uint8_t *word) {
    const qc_edge *edge = matrix->edges + matrix->row_start[row];
    const qc_edge *end = matrix->edges + matrix->row_start[row + 1];
    if (matrix->z == 1)
        return sum_one_check(edge, end, word);
    if (matrix->z % 64)
        return sum_any_checks(edge, end, matrix->z, k, word);
    return sum_aligned_checks(edge, end, matrix->z, k, word);
}
