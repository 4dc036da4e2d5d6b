// Linear least squares, for fitting several targets by the same basis.
#pragma once
#include <stddef.h>

// `columns` holds `basis` columns and then `targets` columns of `rows` values each, and is
// overwritten. The weight of basis column b in target t goes to weights[b * targets + t].
void least_squares(double *columns, size_t rows, size_t basis, size_t targets, double *weights);
