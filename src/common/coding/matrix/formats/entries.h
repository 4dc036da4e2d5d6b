// A matrix gathered entry by entry, in any order.
#pragma once
#include "coding/matrix/formats/source.h"

typedef struct matrix_entries matrix_entries;

// A full table, one that gives its zeros too, may turn out to be a table of shifts.
// Failures here and in entries_add name no file: the caller adds the place.
matrix_entries *entries_create(uint64_t rows, uint64_t columns, bool is_full, failure *why);
// Rows and columns count from 0, and are checked.
bool entries_add(matrix_entries *self, double row, double column, double value, failure *why);
// Gives H, or the circulants of a table of shifts.
qc_matrix *entries_finish(const matrix_entries *self, matrix_source *source);
void entries_destroy(matrix_entries *self);
