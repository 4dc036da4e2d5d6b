// The first step of making an encoder: an order of rows that makes the matrix nearly triangular
// (Richardson and Urbanke). It works on blocks, so its cost does not grow with z.
#pragma once
#include "coding/matrix/qc_matrix.h"

typedef struct {
    // A copy of the matrix: `pivots` rows in the order of encoding, then the rows of the gap.
    // A pivot row's first edge has shift 0 and names a column that no earlier row names.
    // Empty rows are left out.
    qc_matrix *matrix;
    uint32_t pivots;
} row_order;

typedef enum { PIVOT_PREFERRED, PIVOT_ALLOWED, PIVOT_BARRED } pivot_rule;

// `rules` has one for each block column. The best pivots are the preferred columns, then those of
// low degree, then the last ones.
row_order encoder_order_rows(const qc_matrix *matrix, uint32_t rows, const pivot_rule *rules);
