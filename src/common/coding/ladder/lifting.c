#include "coding/ladder/lifting.h"

#include "base/memory.h"

enum {
    ENOUGH_COLUMNS = 100,
    SMALLEST_CIRCULANT = 16, // below it, too many of the decoder's lanes are idle
};

// Steps of half the square root of the length are well below the spread between frames.
uint32_t lifting_parts(const qc_matrix *matrix, uint32_t length) {
    uint32_t parts = 1;
    if (matrix->columns >= ENOUGH_COLUMNS)
        return 1;
    for (uint32_t tried = 2; matrix->z / tried >= SMALLEST_CIRCULANT; tried++) {
        uint64_t z = matrix->z / parts;
        if (matrix->z % tried == 0 && 4 * z * z > length)
            parts = tried;
    }
    return parts;
}

qc_matrix *lifting_divide(const qc_matrix *matrix, uint32_t rows, uint32_t parts) {
    qc_matrix *divided = qc_matrix_create(matrix->z / parts, rows * parts, matrix->columns * parts,
                                          (size_t)matrix->row_start[rows] * parts);
    for (uint32_t row = 0, count = 0; row < divided->rows; row++) {
        const uint32_t *start = matrix->row_start + row / parts;
        for (uint32_t e = start[0]; e < start[1]; e++) {
            uint32_t bit = (row % parts + matrix->edges[e].shift) % matrix->z;
            divided->edges[count++] =
                (qc_edge){matrix->edges[e].column * parts + bit % parts, bit / parts};
        }
        divided->row_start[row + 1] = count;
    }
    return divided;
}

uint32_t *lifting_word_places(const qc_matrix *matrix, uint32_t parts) {
    if (parts == 1)
        return NULL;
    uint32_t z = matrix->z, bits = matrix->columns * z, *places = NEW_ARRAY(uint32_t, bits);
    for (uint32_t bit = 0; bit < bits; bit++)
        places[bit - bit % z + bit % parts * (z / parts) + bit % z / parts] = bit;
    return places;
}
