// Matrices as NumPy and MATLAB store them: arrays of machine numbers inside a file's bytes.
#pragma once
#include "coding/matrix/formats/source.h"

enum { STORED_NAME_SIZE = 64, MAX_STORED = 256 };

typedef struct {
    const uint8_t *bytes; // borrowed; at any address
    size_t count;
    char kind;     // 'u', 'i' or 'f'
    unsigned size; // of one number: 1, 2, 4 or 8, and for 'f' 4 or 8
    bool is_big_endian;
} number_array;

typedef enum {
    FULL_BY_ROWS,
    FULL_BY_COLUMNS,
    SPARSE_BY_ROWS,    // `outer` has where each row starts, and `inner` each entry's column
    SPARSE_BY_COLUMNS, // the other way round
    SPARSE_PAIRS,      // `outer` has each entry's row, and `inner` its column
} stored_layout;

typedef struct {
    char name[STORED_NAME_SIZE];
    uint64_t rows, columns;
    stored_layout layout;
    number_array values, outer, inner;
} stored_matrix;

double number_at(const number_array *array, size_t index);
uint64_t unsigned_at(const uint8_t *bytes, unsigned size, bool is_big_endian);

// Checks that the arrays fit the sizes.
qc_matrix *stored_matrix_read(const stored_matrix *stored, matrix_source *source);
// Reads the one that `variable` names, or else the only one that is no vector or single number.
qc_matrix *stored_matrix_choose(const stored_matrix *list, size_t count, matrix_source *source);
