#include "coding/matrix/qc_matrix.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/matrix/qc_sums.h"

#include <string.h>

qc_matrix *qc_matrix_create(uint32_t z, uint32_t rows, uint32_t columns, size_t edge_count) {
    qc_matrix *matrix = NEW(qc_matrix);
    *matrix = (qc_matrix){z, rows, columns, NEW_ARRAY(uint32_t, (size_t)rows + 1),
                          NEW_ARRAY(qc_edge, edge_count)};
    return matrix;
}

void qc_matrix_destroy(qc_matrix *matrix) {
    if (!matrix)
        return;
    free(matrix->row_start);
    free(matrix->edges);
    free(matrix);
}

qc_matrix *qc_matrix_select(const qc_matrix *matrix, const uint32_t *rows, uint32_t row_count,
                            uint32_t first_column, uint32_t column_count) {
    qc_matrix *part =
        qc_matrix_create(matrix->z, row_count, column_count, matrix->row_start[matrix->rows]);
    uint32_t count = 0;
    for (uint32_t i = 0; i < row_count; i++) {
        uint32_t row = rows ? rows[i] : i;
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++) {
            qc_edge edge = matrix->edges[e];
            if (edge.column >= first_column && edge.column - first_column < column_count)
                part->edges[count++] = (qc_edge){edge.column - first_column, edge.shift};
        }
        part->row_start[i + 1] = count;
    }
    return part;
}

qc_matrix *qc_matrix_transpose(const qc_matrix *matrix) {
    uint32_t z = matrix->z, edge_count = matrix->row_start[matrix->rows];
    qc_matrix *mirror = qc_matrix_create(z, matrix->columns, matrix->rows, edge_count);
    for (uint32_t e = 0; e < edge_count; e++)
        mirror->row_start[matrix->edges[e].column + 1]++;
    for (uint32_t row = 0; row < mirror->rows; row++)
        mirror->row_start[row + 1] += mirror->row_start[row];
    uint32_t *next = memory_copy(mirror->row_start, mirror->rows * sizeof *next);
    for (uint32_t row = 0; row < matrix->rows; row++)
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++) {
            qc_edge edge = matrix->edges[e];
            mirror->edges[next[edge.column]++] = (qc_edge){row, edge.shift ? z - edge.shift : 0};
        }
    free(next);
    return mirror;
}

// Writes the edges of one check, as a matrix with z = 1 holds them, and returns their number.
static uint32_t expand_check(const qc_matrix *matrix, uint32_t check, qc_edge *plain) {
    uint32_t z = matrix->z, degree = qc_matrix_degree(matrix, check / z);
    const qc_edge *edges = matrix->edges + matrix->row_start[check / z];
    for (uint32_t i = 0; i < degree; i++)
        plain[i] = (qc_edge){edges[i].column * z + (check + edges[i].shift) % z, 0};
    return degree;
}

qc_matrix *qc_matrix_expand(const qc_matrix *matrix) {
    uint32_t z = matrix->z;
    qc_matrix *plain = qc_matrix_create(1, matrix->rows * z, matrix->columns * z,
                                        (size_t)matrix->row_start[matrix->rows] * z);
    for (uint32_t check = 0; check < plain->rows; check++) {
        uint32_t start = plain->row_start[check];
        plain->row_start[check + 1] = start + expand_check(matrix, check, plain->edges + start);
    }
    return plain;
}

static bool expands_to(const qc_matrix *matrix, const qc_matrix *plain) {
    qc_edge *edges = NEW_ARRAY(qc_edge, qc_matrix_largest_degree(matrix));
    bool same = true;
    for (uint32_t check = 0; same && check < plain->rows; check++) {
        uint32_t degree = expand_check(matrix, check, edges);
        qc_edges_sort(edges, degree);
        same = degree == qc_matrix_degree(plain, check) &&
               !memcmp(edges, plain->edges + plain->row_start[check], degree * sizeof *edges);
    }
    free(edges);
    return same;
}

qc_matrix *qc_matrix_fold(const qc_matrix *plain, uint32_t z) {
    if (plain->rows % z || plain->columns % z)
        return NULL;
    size_t edge_count = 0;
    for (uint32_t check = 0; check < plain->rows; check += z)
        edge_count += qc_matrix_degree(plain, check);
    qc_matrix *matrix = qc_matrix_create(z, plain->rows / z, plain->columns / z, edge_count);
    for (uint32_t row = 0, count = 0; row < matrix->rows; row++) {
        for (uint32_t e = plain->row_start[row * z]; e < plain->row_start[row * z + 1]; e++)
            matrix->edges[count++] =
                (qc_edge){plain->edges[e].column / z, plain->edges[e].column % z};
        matrix->row_start[row + 1] = count;
    }
    if (expands_to(matrix, plain))
        return matrix;
    qc_matrix_destroy(matrix);
    return NULL;
}

static int compare_edges(const void *first, const void *second) {
    const qc_edge *a = first, *b = second;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return (a->shift > b->shift) - (a->shift < b->shift);
}

bool qc_edges_sort(qc_edge *edges, size_t count) {
    qsort(edges, count, sizeof *edges, compare_edges);
    for (size_t i = 1; i < count; i++)
        if (compare_edges(&edges[i - 1], &edges[i]) == 0)
            return false;
    return true;
}

uint32_t qc_matrix_largest_degree(const qc_matrix *matrix) {
    uint32_t largest = 0;
    for (uint32_t row = 0; row < matrix->rows; row++)
        if (qc_matrix_degree(matrix, row) > largest)
            largest = qc_matrix_degree(matrix, row);
    return largest;
}

void qc_matrix_syndrome(const qc_matrix *matrix, uint32_t first_row, uint32_t row_count,
                        const uint8_t *word, uint8_t *syndrome) {
    size_t z = matrix->z;
    memset(syndrome, 0, bits_bytes(row_count * z));
    for (size_t i = 0; i < row_count; i++)
        for (size_t k = 0; k < z; k += checks_per_sum(matrix))
            flip_bits(syndrome, i * z + k, sum_checks(matrix, first_row + i, k, word));
}
