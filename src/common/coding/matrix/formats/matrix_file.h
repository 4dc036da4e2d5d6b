// Parity-check matrices in the .alist and .qc formats.
#pragma once
#include "coding/matrix/code_graph.h"

typedef enum { MATRIX_ALIST, MATRIX_QC } matrix_format;

enum {
    MATRIX_MAX_BYTES = 256 << 20,
    MATRIX_MAX_SIDE = 4000000, // bits, and checks
    MATRIX_MAX_ONES = 50000000,
};

// By the file's ending, in any letter case. False when it is neither .alist nor .qc.
bool matrix_format_of(const char *path, matrix_format *format);
// The file's ending picks the format. Layers that matrix_file_format marked come back as layers.
// Each row's edges come sorted by column, then by shift.
code_graph *matrix_file_read(const char *path, failure *why);
// `text` comes from text_decode; `origin` is for messages.
code_graph *matrix_file_parse(const char *origin, const char *text, matrix_format format,
                              failure *why);
// The caller frees the text.
char *matrix_file_format(const code_graph *graph, matrix_format format, failure *why);
