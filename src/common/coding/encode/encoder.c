#include "coding/encode/encoder.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/encode/gap.h"
#include "coding/encode/generator.h"
#include "coding/matrix/qc_sums.h"

#include <string.h>

enum { SMALL_GAP_CHECKS = 2048 };

struct encoder {
    row_order order;
    gap_solver gap;
    qc_matrix *parity_part; // the pivot rows, cut to the columns that hold parity bits
    bit_range *runs;        // the information bits, in order
    size_t run_count;
    uint32_t information_bits;
    generator *shortcut; // or NULL
};

static void find_information_runs(encoder *self, const bool *is_pivot, const uint8_t *roles) {
    uint32_t z = self->order.matrix->z, columns = self->order.matrix->columns, end = 0;
    uint8_t *in_gap = bits_create((size_t)columns * z);
    for (uint32_t i = 0; i < self->gap.rank; i++)
        bits_flip(in_gap, self->gap.position[i]);
    size_t capacity = 0;
    for (uint32_t column = 0; column < columns; column++)
        for (uint32_t bit = column * z; !is_pivot[column] && bit < (column + 1) * z; bit++) {
            if (bits_get(in_gap, bit) || (roles && roles[bit] == BIT_SHORTENED))
                continue;
            if (!self->run_count || bit != end) {
                self->runs = memory_grow(self->runs, self->run_count, &capacity, sizeof(bit_range));
                self->runs[self->run_count++] = (bit_range){bit, 0};
            }
            self->runs[self->run_count - 1].count++;
            self->information_bits++;
            end = bit + 1;
        }
    free(in_gap);
}

static qc_matrix *cut_to_parity(const encoder *self, const bool *is_pivot) {
    const qc_matrix *from = self->order.matrix;
    bool *has_parity = memory_copy(is_pivot, from->columns * sizeof *is_pivot);
    for (uint32_t i = 0; i < self->gap.rank; i++)
        has_parity[self->gap.position[i] / from->z] = true;
    uint32_t rows = self->order.pivots, count = 0;
    qc_matrix *part = qc_matrix_create(from->z, rows, from->columns, from->row_start[rows]);
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t e = from->row_start[row]; e < from->row_start[row + 1]; e++)
            if (has_parity[from->edges[e].column])
                part->edges[count++] = from->edges[e];
        part->row_start[row + 1] = count;
    }
    free(has_parity);
    return part;
}

// A pivot column holds nothing but parity bits.
static row_order order_by_rules(const qc_matrix *matrix, uint32_t rows, encoder_rules rules) {
    size_t z = matrix->z;
    pivot_rule *of_column = NEW_ARRAY(pivot_rule, matrix->columns);
    for (size_t column = 0; column < matrix->columns; column++) {
        const uint8_t *roles = rules.roles ? rules.roles + column * z : NULL;
        if ((rules.information_first && column + rows < matrix->columns) ||
            (roles && memchr(roles, BIT_SHORTENED, z)))
            of_column[column] = PIVOT_BARRED;
        else
            of_column[column] =
                roles && !memchr(roles, BIT_SENT, z) ? PIVOT_PREFERRED : PIVOT_ALLOWED;
    }
    row_order order = encoder_order_rows(matrix, rows, of_column);
    free(of_column);
    return order;
}

static size_t gap_checks(row_order order) {
    return (size_t)(order.matrix->rows - order.pivots) * order.matrix->z;
}

// Scattered shortened bits bar most block columns, which leaves a large gap. Then the rows are
// ordered one check at a time.
static row_order choose_order(const qc_matrix *matrix, uint32_t rows, encoder_rules rules) {
    row_order order = order_by_rules(matrix, rows, rules);
    if (gap_checks(order) <= SMALL_GAP_CHECKS || matrix->z == 1 || !rules.roles ||
        !memchr(rules.roles, BIT_SHORTENED, (size_t)matrix->columns * matrix->z))
        return order;
    qc_matrix *plain = qc_matrix_expand(matrix);
    row_order other = order_by_rules(plain, rows * matrix->z, rules);
    qc_matrix_destroy(plain);
    bool is_better = 2 * gap_checks(other) < gap_checks(order);
    qc_matrix_destroy(is_better ? order.matrix : other.matrix);
    return is_better ? other : order;
}

static generator *tabulate(const encoder *self) {
    const qc_matrix *matrix = self->order.matrix;
    if (matrix->z > 1 || !generator_is_small(self->information_bits, matrix->columns))
        return NULL;
    generator *rows = generator_create(self->information_bits, matrix->columns);
    uint8_t *information = bits_create(self->information_bits),
            *word = bits_create(matrix->columns);
    for (size_t bit = 0; bit < self->information_bits; bit++) {
        bits_flip(information, bit);
        encoder_encode(self, information, word);
        generator_set_row(rows, bit, word);
        bits_flip(information, bit);
    }
    free(information);
    free(word);
    return rows;
}

encoder *encoder_create(const qc_matrix *matrix, uint32_t rows, const encoder_rules *rules,
                        failure *why) {
    encoder *self = NEW(encoder);
    const uint8_t *roles = rules ? rules->roles : NULL;
    self->order = choose_order(matrix, rows, rules ? *rules : (encoder_rules){0});
    const qc_matrix *ordered = self->order.matrix;
    bool *is_pivot = NEW_ARRAY(bool, ordered->columns);
    for (uint32_t row = 0; row < self->order.pivots; row++)
        is_pivot[ordered->edges[ordered->row_start[row]].column] = true;
    if (gap_solver_init(&self->gap, &self->order, is_pivot, roles, why)) {
        find_information_runs(self, is_pivot, roles);
        self->parity_part = cut_to_parity(self, is_pivot);
        self->shortcut = tabulate(self);
    } else {
        encoder_destroy(self);
        self = NULL;
    }
    free(is_pivot);
    return self;
}

void encoder_destroy(encoder *self) {
    if (!self)
        return;
    qc_matrix_destroy(self->order.matrix);
    qc_matrix_destroy(self->parity_part);
    gap_solver_release(&self->gap);
    generator_destroy(self->shortcut);
    free(self->runs);
    free(self);
}

uint32_t encoder_rank(const encoder *self) {
    return self->order.pivots * self->order.matrix->z + self->gap.rank;
}

uint32_t encoder_information_bits(const encoder *self) {
    return self->information_bits;
}

static void satisfy_pivot_rows(const qc_matrix *rows, uint32_t pivots, uint8_t *word) {
    const qc_matrix matrix = *rows;
    if (matrix.z == 1) { // a byte at a time: the next row would wait for wider, overlapping stores
        for (uint32_t row = 0; row < pivots; row++) {
            const qc_edge *pivot = matrix.edges + matrix.row_start[row];
            uint64_t sum = sum_one_check(pivot, matrix.edges + matrix.row_start[row + 1], word);
            word[pivot->column / 8] ^= (uint8_t)(sum << pivot->column % 8);
        }
        return;
    }
    for (uint32_t row = 0; row < pivots; row++) {
        size_t block = (size_t)matrix.edges[matrix.row_start[row]].column * matrix.z;
        for (size_t k = 0; k < matrix.z; k += checks_per_sum(&matrix))
            flip_bits(word, block + k, sum_checks(&matrix, row, k, word));
    }
}

// Marks in `flips` the gap's parity bits that make its rows hold, once the pivots have followed.
static void solve_gap(const encoder *self, const uint8_t *word, uint8_t *flips) {
    const qc_matrix *matrix = self->order.matrix;
    size_t gap_rows = matrix->rows - self->order.pivots;
    uint64_t vector[2 * MAX_GAP_CHECKS / 64] = {0};
    for (size_t i = 0; i < gap_rows; i++)
        for (size_t k = 0; k < matrix->z; k += checks_per_sum(matrix))
            for (uint64_t sums = sum_checks(matrix, self->order.pivots + i, k, word); sums;
                 sums &= sums - 1)
                bits_flip((uint8_t *)vector, (k + __builtin_ctzll(sums)) * gap_rows + i);
    gap_solver_reduce(&self->gap, vector);
    const uint8_t *parity = (const uint8_t *)(vector + self->gap.words);
    for (uint32_t i = 0; i < self->gap.rank; i++)
        bits_set(flips, self->gap.position[i], bits_get(parity, i));
}

void encoder_encode(const encoder *self, const uint8_t *information, uint8_t *word) {
    if (self->shortcut) {
        generator_encode(self->shortcut, information, word);
        return;
    }
    const qc_matrix *matrix = self->order.matrix;
    size_t length = (size_t)matrix->columns * matrix->z;
    memset(word, 0, bits_bytes(length));
    for (size_t i = 0, at = 0; i < self->run_count; at += self->runs[i++].count)
        bits_copy(word, self->runs[i].first, information, at, self->runs[i].count);
    satisfy_pivot_rows(matrix, self->order.pivots, word);
    if (!self->gap.rank)
        return;
    // The correction touches parity bits alone, so it needs few of the edges.
    uint8_t *flips = bits_create(length);
    solve_gap(self, word, flips);
    satisfy_pivot_rows(self->parity_part, self->order.pivots, flips);
    for (size_t at = 0; at < length; at += 64)
        flip_bits(word, at, load_bits(flips, at));
    free(flips);
}

void encoder_extract(const encoder *self, const uint8_t *word, uint8_t *information) {
    memset(information, 0, bits_bytes(encoder_information_bits(self)));
    for (size_t i = 0, at = 0; i < self->run_count; at += self->runs[i++].count)
        bits_copy(information, at, word, self->runs[i].first, self->runs[i].count);
}
