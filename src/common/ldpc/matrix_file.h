// Parity-check matrices in the .alist and .qc formats.
#pragma once
#include "ldpc/code_graph.h"

typedef enum { MATRIX_ALIST, MATRIX_QC } matrix_format;

// The file's ending picks the format. Layers that matrix_file_format marked come back as layers.
code_graph *matrix_file_read(const char *path, failure *why);
// `text` comes from text_decode; `origin` is for messages.
code_graph *matrix_file_parse(const char *origin, const char *text, matrix_format format,
                              failure *why);
// The caller frees the text.
char *matrix_file_format(const code_graph *graph, matrix_format format, failure *why);
