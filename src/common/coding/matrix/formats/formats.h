// The parts of matrix_file.c: the two formats, and the comments that mark what they cannot hold.
#pragma once
#include "coding/matrix/formats/matrix_file.h"
#include "coding/matrix/formats/scanner.h"

#include <stdio.h>

#define MATRIX_MARK "# bilayer:"

typedef enum { ORDER_UNSTATED, ORDER_COLUMNS_FIRST, ORDER_ROWS_FIRST } alist_order;

// Where the order is unstated, the longer side is taken as the bits; `order` then says
// ORDER_ROWS_FIRST if that is the second side.
qc_matrix *alist_read(matrix_scanner *scanner, alist_order *order);
// Writes nothing, and is false, when the text would be longer than MATRIX_MAX_BYTES.
bool alist_write(const qc_matrix *matrix, FILE *out);

// Sets the graph's matrix and puncturing.
bool qc_file_read(matrix_scanner *scanner, code_graph *graph);
bool qc_file_write(const code_graph *graph, FILE *out); // false as for alist_write

// Each takes a scanner at the start of the text.
alist_order marks_order(matrix_scanner text);
// Adds the lifting, puncturing, layers and thresholds to a graph that has its matrix.
bool marks_read(matrix_scanner text, code_graph *graph);
void marks_write(const code_graph *graph, matrix_format format, FILE *out);
