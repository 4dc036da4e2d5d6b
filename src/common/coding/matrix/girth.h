#pragma once
#include "coding/matrix/qc_matrix.h"

// The length of the shortest cycle in the Tanner graph of the first `rows` block rows, or 0 when
// it has no cycle.
uint32_t girth_of(const qc_matrix *matrix, uint32_t rows);
