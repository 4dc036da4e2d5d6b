#include "coding/encode/gap.h"

#include "base/bits.h"
#include "base/memory.h"

#include <string.h>

// Of the table that gives each block column's effect on the gap: 256 MB.
#define MAX_EFFECT_BITS (UINT64_C(1) << 31)

typedef uint64_t word_pair __attribute__((vector_size(16), aligned(8), may_alias));

// Syndromes fill whole pairs of words, so that sums take vector instructions on any CPU.
static size_t syndrome_words(uint32_t checks) {
    return ((size_t)checks + 127) / 128 * 2;
}

void gap_solver_reduce(const gap_solver *self, uint64_t *vector) {
    word_pair *sum = (word_pair *)vector;
    for (uint32_t i = 0; i < self->rank; i++) {
        if (!bits_get((const uint8_t *)vector, self->lead[i]))
            continue;
        const word_pair *term = (const word_pair *)self->basis + i * self->words;
        for (size_t p = self->lead[i] / 128, end = self->words / 2 + i / 128; p <= end; p++)
            sum[p] ^= term[p];
    }
}

// Adds the syndrome `from`, with every check moved `turn` bits up, cyclically.
static void add_turned(const gap_solver *self, uint64_t *to, const uint64_t *from, size_t turn) {
    bits_xor((uint8_t *)to, turn, (const uint8_t *)from, 0, self->checks - turn);
    bits_xor((uint8_t *)to, 0, (const uint8_t *)from, self->checks - turn, turn);
}

// Per block column, the gap syndrome that its bit 0 causes once the pivots have followed it.
static uint64_t *column_effects(const gap_solver *self, const row_order *order) {
    const qc_matrix *matrix = order->matrix;
    size_t z = matrix->z, gap_rows = matrix->rows - order->pivots;
    uint64_t *effects = NEW_ARRAY(uint64_t, matrix->columns * self->words);
    for (uint32_t row = matrix->rows; row--;) {
        const qc_edge *first = matrix->edges + matrix->row_start[row];
        for (const qc_edge *e = first; e < matrix->edges + matrix->row_start[row + 1]; e++) {
            uint64_t *effect = effects + e->column * self->words;
            size_t turn = (z - e->shift) % z * gap_rows;
            if (row >= order->pivots)
                bits_flip((uint8_t *)effect, turn + row - order->pivots);
            else if (e != first)
                add_turned(self, effect, effects + first->column * self->words, turn);
        }
    }
    return effects;
}

// Makes the bit at `position` a parity bit, unless the earlier ones can have the same effect.
static bool adopt_bit(gap_solver *self, const uint64_t *effect, size_t turn, uint32_t position) {
    uint64_t *vector = self->basis + self->rank * self->words * 2;
    memset(vector, 0, self->words * 2 * sizeof *vector);
    add_turned(self, vector, effect, turn);
    gap_solver_reduce(self, vector);
    for (size_t w = 0; w < self->words; w++) {
        if (vector[w]) {
            bits_flip((uint8_t *)(vector + self->words), self->rank);
            self->lead[self->rank] = w * 64 + __builtin_ctzll(vector[w]);
            self->position[self->rank++] = position;
            return true;
        }
    }
    return false;
}

// Columns with no shortened bit go first. Their span is cyclic, so after one dependent bit, all of
// a block's are. That no longer holds once the other columns have their turn.
static void adopt_bits(gap_solver *self, const row_order *order, const bool *is_pivot,
                       const uint8_t *roles) {
    const qc_matrix *matrix = order->matrix;
    uint64_t *effects = column_effects(self, order);
    size_t z = matrix->z, gap_rows = matrix->rows - order->pivots;
    for (int pass = 0; pass < 2; pass++)
        for (size_t column = matrix->columns; column--;) {
            bool is_whole = !roles || !memchr(roles + column * z, BIT_SHORTENED, z);
            if (is_pivot[column] || is_whole != (pass == 0))
                continue;
            for (size_t k = 0; k < z && self->rank < self->checks; k++) {
                if (!is_whole && roles[column * z + k] == BIT_SHORTENED)
                    continue;
                if (!adopt_bit(self, effects + column * self->words, k * gap_rows,
                               column * z + k) &&
                    is_whole)
                    break;
            }
        }
    free(effects);
}

bool gap_solver_init(gap_solver *self, const row_order *order, const bool *is_pivot,
                     const uint8_t *roles, failure *why) {
    const qc_matrix *matrix = order->matrix;
    uint64_t gap_rows = matrix->rows - order->pivots, checks = gap_rows * matrix->z;
    uint64_t limit = MAX_EFFECT_BITS / ((uint64_t)matrix->columns + 1);
    limit = limit < MAX_GAP_CHECKS ? limit : MAX_GAP_CHECKS;
    if (checks > limit)
        return fail_input(why,
                          "the matrix is too dense to encode: %llu checks are left after "
                          "triangulation, and the limit at this size is %llu; use a shorter code, "
                          "or one with more columns of degree 2",
                          (unsigned long long)checks, (unsigned long long)limit);
    size_t words = syndrome_words(checks);
    *self = (gap_solver){.checks = checks,
                         .words = words,
                         .position = NEW_ARRAY(uint32_t, checks),
                         .basis = NEW_ARRAY(uint64_t, checks * words * 2),
                         .lead = NEW_ARRAY(uint32_t, checks)};
    adopt_bits(self, order, is_pivot, roles);
    return true;
}

void gap_solver_release(gap_solver *self) {
    free(self->position);
    free(self->basis);
    free(self->lead);
}
