// A parity-check matrix made of z-by-z circulants; z = 1 holds any sparse matrix.
// An edge of block row r joins check r*z + k to bit column*z + (k + shift) % z.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint32_t column, shift;
} qc_edge;

typedef struct {
    uint32_t z, rows, columns; // rows and columns count blocks
    uint32_t *row_start;       // rows + 1 offsets into `edges`
    qc_edge *edges;            // a row may name a column twice, with different shifts
} qc_matrix;

// Leaves `row_start` and `edges` zeroed, for the caller to fill.
qc_matrix *qc_matrix_create(uint32_t z, uint32_t rows, uint32_t columns, size_t edge_count);
void qc_matrix_destroy(qc_matrix *matrix);
// The listed block rows (NULL: the first `row_count`), cut to a range of block columns.
qc_matrix *qc_matrix_select(const qc_matrix *matrix, const uint32_t *rows, uint32_t row_count,
                            uint32_t first_column, uint32_t column_count);
// Its rows come sorted by column.
qc_matrix *qc_matrix_transpose(const qc_matrix *matrix);
// The same matrix with z = 1.
qc_matrix *qc_matrix_expand(const qc_matrix *matrix);
// The inverse, for a matrix with z = 1 and sorted rows. NULL unless it is made of such circulants.
qc_matrix *qc_matrix_fold(const qc_matrix *plain, uint32_t z);
// By column, then by shift. False when two are equal.
bool qc_edges_sort(qc_edge *edges, size_t count);

static inline uint32_t qc_matrix_degree(const qc_matrix *matrix, uint32_t row) {
    return matrix->row_start[row + 1] - matrix->row_start[row];
}

uint32_t qc_matrix_largest_degree(const qc_matrix *matrix);
// Writes the row_count * z check sums of these block rows over `word`. Both vectors come from
// bits_create.
void qc_matrix_syndrome(const qc_matrix *matrix, uint32_t first_row, uint32_t row_count,
                        const uint8_t *word, uint8_t *syndrome);
