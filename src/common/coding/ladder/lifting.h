// A standard's matrix has a few large circulants, and a step is one circulant's worth of bits.
// For finer steps the same matrix is written with smaller ones: with its bits and checks sorted
// by their remainder modulo `parts`, a circulant of size z becomes `parts` of size z / parts.
#pragma once
#include "coding/matrix/qc_matrix.h"

// How many parts suit a code of this matrix and length; 1 leaves it as it is.
uint32_t lifting_parts(const qc_matrix *matrix, uint32_t length);
// The first `rows` block rows, with the smaller circulants.
qc_matrix *lifting_divide(const qc_matrix *matrix, uint32_t rows, uint32_t parts);
// For each bit of the divided matrix, its place in the word; NULL for 1 part. The caller frees it.
uint32_t *lifting_word_places(const qc_matrix *matrix, uint32_t parts);
