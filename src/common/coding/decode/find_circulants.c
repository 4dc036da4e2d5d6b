#include "coding/decode/find_circulants.h"

enum {
    SMALLEST_CIRCULANT = 8, // below this, a frame in each lane is faster
    // Circulants that share a block are updated at once, so many would slow convergence.
    MOST_PER_BLOCK = 4,
};

// A copy with sorted rows. With `dvb` it is deinterleaved, and its first check gains the last
// parity bit, which closes the staircase into a circulant. NULL if the check had that bit.
static qc_matrix *rearranged(const qc_matrix *plain, bool dvb) {
    uint32_t checks = plain->rows, data = plain->columns - checks, count = 0;
    qc_matrix *copy = qc_matrix_create(1, checks, plain->columns, plain->row_start[checks] + 1);
    for (uint32_t row = 0; row < checks; row++) {
        uint32_t from =
            dvb ? row % DVB_CIRCULANT * (checks / DVB_CIRCULANT) + row / DVB_CIRCULANT : row;
        for (uint32_t e = plain->row_start[from]; e < plain->row_start[from + 1]; e++) {
            uint32_t column = plain->edges[e].column;
            copy->edges[count++].column =
                dvb && column >= data ? data + dvb_deinterleaved(column - data, checks) : column;
        }
        if (dvb && row == 0)
            copy->edges[count++].column = plain->columns - 1;
        copy->row_start[row + 1] = count;
        if (!qc_edges_sort(copy->edges + copy->row_start[row], qc_matrix_degree(copy, row))) {
            qc_matrix_destroy(copy);
            return NULL;
        }
    }
    return copy;
}

static bool has_crowded_block(const qc_matrix *matrix) {
    for (uint32_t row = 0; row < matrix->rows; row++)
        for (uint32_t e = matrix->row_start[row] + MOST_PER_BLOCK; e < matrix->row_start[row + 1];
             e++)
            if (matrix->edges[e].column == matrix->edges[e - MOST_PER_BLOCK].column)
                return true;
    return false;
}

qc_matrix *find_circulants(const qc_matrix *plain) {
    qc_matrix *sorted = rearranged(plain, false), *folded = NULL;
    for (uint32_t z = plain->rows; sorted && !folded && z >= SMALLEST_CIRCULANT; z--) {
        folded = qc_matrix_fold(sorted, z);
        if (folded && has_crowded_block(folded)) {
            qc_matrix_destroy(folded);
            folded = NULL;
        }
    }
    qc_matrix_destroy(sorted);
    return folded;
}

qc_matrix *find_dvb_circulants(const qc_matrix *plain) {
    if (!plain->rows || plain->rows % DVB_CIRCULANT || plain->columns < plain->rows)
        return NULL;
    qc_matrix *sorted = rearranged(plain, true);
    qc_matrix *folded = sorted ? qc_matrix_fold(sorted, DVB_CIRCULANT) : NULL;
    qc_matrix_destroy(sorted);
    return folded;
}
