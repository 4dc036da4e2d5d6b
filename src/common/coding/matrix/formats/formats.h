// The two formats that are also written, and the comments that mark what a text format cannot hold.
#pragma once
#include "coding/matrix/formats/source.h"

#include <stdio.h>

#define MATRIX_MARK "# bilayer:"

// An alist's words. In any format, "rows first" means that the file holds H transposed.
typedef enum { ORDER_UNSTATED, ORDER_COLUMNS_FIRST, ORDER_ROWS_FIRST } matrix_order;

// Each writes nothing, and is false, when the text would be longer than MATRIX_MAX_BYTES.
bool alist_write(const qc_matrix *matrix, FILE *out);
bool qc_file_write(const code_graph *graph, FILE *out);

// Each takes a scanner at the start of the text.
matrix_order marks_order(matrix_scanner text);
// Adds the lifting, puncturing, layers and thresholds to a graph that has its matrix.
bool marks_read(matrix_scanner text, code_graph *graph);
void marks_write(const code_graph *graph, matrix_format format, FILE *out);
