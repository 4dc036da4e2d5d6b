#include "coding/ladder/cuts.h"

#include "base/bits.h"
#include "base/memory.h"

#include <assert.h>
#include <string.h>

cut_list cuts_create(const qc_matrix *matrix) {
    uint32_t count = matrix->row_start[matrix->rows];
    cut_list self = {.z = matrix->z,
                     .columns = matrix->columns,
                     .edge_count = count,
                     .edges = memory_copy(matrix->edges, count * sizeof(qc_edge)),
                     .step_after = NEW_ARRAY(uint32_t, count)};
    for (uint32_t e = 0; e < count; e++)
        self.step_after[e] = NO_CUT;
    for (uint32_t row = 0; row < matrix->rows; row++)
        if (qc_matrix_degree(matrix, row))
            self.step_after[matrix->row_start[row + 1] - 1] = 0;
    return self;
}

void cuts_release(cut_list *self) {
    free(self->edges);
    free(self->step_after);
}

void cuts_add(cut_list *self, uint32_t position) {
    assert(self->step_after[position - 1] == NO_CUT);
    self->step_after[position - 1] = ++self->steps;
}

void cuts_add_row(cut_list *self, const qc_matrix *matrix, uint32_t row) {
    uint32_t degree = qc_matrix_degree(matrix, row), count = self->edge_count + degree;
    if (!degree)
        return;
    self->edges = memory_resize(self->edges, count, sizeof *self->edges);
    self->step_after = memory_resize(self->step_after, count, sizeof *self->step_after);
    for (uint32_t e = matrix->row_start[row]; self->edge_count < count; e++) {
        self->edges[self->edge_count] = matrix->edges[e];
        self->step_after[self->edge_count++] = NO_CUT;
    }
    cuts_add(self, count);
}

qc_matrix *cuts_checks(const cut_list *self, uint32_t steps) {
    uint32_t rows = 0;
    for (uint32_t e = 0; e < self->edge_count; e++)
        rows += self->step_after[e] <= steps;
    qc_matrix *checks = qc_matrix_create(self->z, rows, self->columns, self->edge_count);
    memcpy(checks->edges, self->edges, self->edge_count * sizeof *self->edges);
    for (uint32_t e = 0, row = 0; row < rows; e++)
        if (self->step_after[e] <= steps)
            checks->row_start[++row] = e + 1;
    return checks;
}

static size_t step_at_end(const cut_list *self, const qc_matrix *checks, size_t row) {
    return self->step_after[checks->row_start[row + 1] - 1];
}

void cuts_encode(const cut_list *self, const qc_matrix *finest, const uint8_t *word,
                 uint8_t *bits) {
    size_t z = self->z;
    uint8_t *sums = bits_create(finest->rows * z), *total = bits_create(z);
    qc_matrix_syndrome(finest, 0, finest->rows, word, sums);
    memset(bits, 0, bits_bytes(self->steps * z));
    for (size_t row = 0; row < finest->rows; row++) {
        size_t step = step_at_end(self, finest, row);
        bits_xor(total, 0, sums, row * z, z);
        if (step)
            bits_copy(bits, (step - 1) * z, total, 0, z);
    }
    free(sums);
    free(total);
}

void cuts_syndrome(const cut_list *self, const qc_matrix *checks, const uint8_t *bits,
                   uint8_t *syndrome) {
    size_t z = self->z;
    memset(syndrome, 0, bits_bytes(checks->rows * z));
    for (size_t row = 0; row < checks->rows; row++) {
        size_t step = step_at_end(self, checks, row);
        if (step)
            bits_xor(syndrome, row * z, bits, (step - 1) * z, z);
        if (step && row + 1 < checks->rows)
            bits_xor(syndrome, (row + 1) * z, bits, (step - 1) * z, z);
    }
}
