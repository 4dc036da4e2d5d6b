#include "ldpc/qc_matrix.h"

#include "base/bits.h"
#include "base/memory.h"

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

void qc_matrix_syndrome(const qc_matrix *matrix, uint32_t first_row, uint32_t row_count,
                        const uint8_t *word, uint8_t *syndrome) {
    size_t z = matrix->z;
    memset(syndrome, 0, bits_bytes(row_count * z));
    for (size_t i = 0; i < row_count; i++) {
        const uint32_t *start = matrix->row_start + first_row + i;
        for (uint32_t e = start[0]; e < start[1]; e++) {
            size_t block = matrix->edges[e].column * z, shift = matrix->edges[e].shift;
            bits_xor(syndrome, i * z, word, block + shift, z - shift);
            bits_xor(syndrome, i * z + z - shift, word, block, shift);
        }
    }
}
