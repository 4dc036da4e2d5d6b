// Chooses circulant shifts against the short cycles that trap a decoder.
#pragma once
#include "base/numeric/random.h"
#include "coding/matrix/qc_matrix.h"

// Sets the shifts of block rows `first_row` to `end_row` - 1, given those of the rows before.
// The first `lower_columns` columns are also decoded alone, so they come first.
void construct_shifts(qc_matrix *matrix, uint32_t first_row, uint32_t end_row,
                      uint32_t lower_columns, random_stream *random);
