#include "coding/encode/encoder.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/encode/gap.h"
#include "coding/matrix/qc_sums.h"

#include <string.h>

typedef struct {
    uint32_t position, count;
} bit_run;

struct encoder {
    row_order order;
    gap_solver gap;
    qc_matrix *parity_part; // the pivot rows, cut to the columns that hold parity bits
    bit_run *runs;          // the information bits, in order
    size_t run_count;
};

static void find_information_runs(encoder *self, const bool *is_pivot) {
    uint32_t z = self->order.matrix->z, columns = self->order.matrix->columns;
    uint32_t *parity_bits = NEW_ARRAY(uint32_t, columns), end = 0;
    for (uint32_t i = 0; i < self->gap.rank; i++)
        parity_bits[self->gap.position[i] / z]++;
    self->runs = NEW_ARRAY(bit_run, columns);
    for (uint32_t column = 0; column < columns; column++) {
        bit_run run = {column * z + parity_bits[column], z - parity_bits[column]};
        if (is_pivot[column] || !run.count)
            continue;
        if (self->run_count && run.position == end)
            self->runs[self->run_count - 1].count += run.count;
        else
            self->runs[self->run_count++] = run;
        end = run.position + run.count;
    }
    free(parity_bits);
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

encoder *encoder_create(const qc_matrix *matrix, uint32_t rows, const uint8_t *punctured,
                        failure *why) {
    encoder *self = NEW(encoder);
    self->order = encoder_order_rows(matrix, rows, punctured);
    const qc_matrix *ordered = self->order.matrix;
    bool *is_pivot = NEW_ARRAY(bool, matrix->columns);
    for (uint32_t row = 0; row < self->order.pivots; row++)
        is_pivot[ordered->edges[ordered->row_start[row]].column] = true;
    if (gap_solver_init(&self->gap, &self->order, is_pivot, why)) {
        find_information_runs(self, is_pivot);
        self->parity_part = cut_to_parity(self, is_pivot);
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
    free(self->runs);
    free(self);
}

uint32_t encoder_rank(const encoder *self) {
    return self->order.pivots * self->order.matrix->z + self->gap.rank;
}

uint32_t encoder_information_bits(const encoder *self) {
    return self->order.matrix->columns * self->order.matrix->z - encoder_rank(self);
}

static void satisfy_pivot_rows(const qc_matrix *rows, uint32_t pivots, uint8_t *word) {
    const qc_matrix matrix = *rows;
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
    const qc_matrix *matrix = self->order.matrix;
    size_t length = (size_t)matrix->columns * matrix->z;
    memset(word, 0, bits_bytes(length));
    for (size_t i = 0, at = 0; i < self->run_count; at += self->runs[i++].count)
        bits_copy(word, self->runs[i].position, information, at, self->runs[i].count);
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
        bits_copy(information, at, word, self->runs[i].position, self->runs[i].count);
}
