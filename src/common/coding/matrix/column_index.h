// A matrix's edges, listed by column.
#pragma once
#include "coding/matrix/qc_matrix.h"

typedef struct {
    uint32_t *start;  // columns + 1 offsets into `edges`
    uint32_t *edges;  // indices into the matrix's edges, rising within a column
    uint32_t *row_of; // per edge of the matrix
} column_index;

// Covers the first `rows` block rows.
column_index column_index_create(const qc_matrix *matrix, uint32_t rows);
void column_index_release(column_index *self);

static inline uint32_t column_index_degree(const column_index *self, uint32_t column) {
    return self->start[column + 1] - self->start[column];
}
