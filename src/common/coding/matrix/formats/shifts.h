// Tables of circulants' shifts, in a .qc file or bare, as standards publish them.
#pragma once
#include "coding/matrix/formats/source.h"

typedef struct {
    qc_matrix *matrix;
    uint32_t count; // of edges
    size_t capacity;
    uint32_t largest; // shift, before it is taken modulo Z
} shift_table;

// Failures of these two name no file: the caller adds the place.
bool shift_table_start(shift_table *self, uint32_t rows, uint32_t columns, uint32_t z,
                       failure *why);
bool shift_table_add(shift_table *self, uint32_t column, uint32_t shift, failure *why);

// A bare table takes Z from the source's `lifting`. `clue` says why it is no matrix of 0 and 1.
bool shift_table_start_bare(shift_table *self, matrix_source *source, uint32_t rows,
                            uint32_t columns, const char *clue);
// Gives the matrix or, unless `is_whole`, destroys it.
qc_matrix *shift_table_finish_bare(shift_table *self, matrix_source *source, bool is_whole);

// The blocks on the scanner's line. Commas may join shifts or separate blocks: the reading that
// gives `expected` blocks is taken. With 0, they join if something else separates the blocks.
size_t shift_row_width(const matrix_scanner *scanner, size_t expected);
// Reads a line that has the table's width.
bool shift_row_read(shift_table *self, matrix_scanner *scanner, uint32_t row);
