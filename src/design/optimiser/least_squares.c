#include "design/optimiser/least_squares.h"

#include "base/memory.h"

#include <math.h>

static double dot(const double *left, const double *right, size_t count) {
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += left[i] * right[i];
    return sum;
}

// Modified Gram-Schmidt over basis and targets together, which is backward stable.
static void triangulate(double *columns, size_t rows, size_t basis, size_t all, double *triangle) {
    for (size_t b = 0; b < basis; b++) {
        double *pivot = columns + b * rows;
        double norm = triangle[b * all + b] = sqrt(dot(pivot, pivot, rows));
        for (size_t i = 0; i < rows; i++)
            pivot[i] /= norm;
        for (size_t later = b + 1; later < all; later++) {
            double *column = columns + later * rows;
            double part = triangle[b * all + later] = dot(pivot, column, rows);
            for (size_t i = 0; i < rows; i++)
                column[i] -= part * pivot[i];
        }
    }
}

void least_squares(double *columns, size_t rows, size_t basis, size_t targets, double *weights) {
    size_t all = basis + targets;
    double *triangle = NEW_ARRAY(double, basis *all);
    triangulate(columns, rows, basis, all, triangle);
    for (size_t t = 0; t < targets; t++)
        for (size_t b = basis; b-- > 0;) {
            double rest = triangle[b * all + basis + t];
            for (size_t later = b + 1; later < basis; later++)
                rest -= triangle[b * all + later] * weights[later * targets + t];
            weights[b * targets + t] = rest / triangle[b * all + b];
        }
    free(triangle);
}
