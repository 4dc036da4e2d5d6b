// What a matrix file does not say: which side is the bits, and whether it is H at all.
#pragma once
#include "coding/matrix/formats/source.h"

// For a matrix with z = 1 and more rows than columns: whether it is more likely H transposed than
// an H with redundant checks. It adds a notice.
bool matrix_seems_transposed(const qc_matrix *tall, matrix_source *source);
// Adds a notice if the matrix is dense, or has the form of a generator matrix.
void matrix_doubt_generator(const qc_matrix *matrix, matrix_source *source);
