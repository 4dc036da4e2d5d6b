// Parity-check matrices in files. Any format is read, told by its contents; .alist and .qc are
// written.
#pragma once
#include "coding/matrix/code_graph.h"

typedef enum { MATRIX_ALIST, MATRIX_QC } matrix_format;

enum {
    MATRIX_MAX_BYTES = 256 << 20, // of a file, and of what it unpacks to
    MATRIX_MAX_SIDE = 4000000,    // bits, and checks
    MATRIX_MAX_ONES = 50000000,
    MATRIX_MAX_NOTICES = 4,
};

typedef struct {
    uint32_t lifting;     // Z of a bare table of shifts, or of the circulants in H; or 0
    const char *variable; // which matrix of a .mat or .npz file; or NULL
} matrix_options;

// What may have been read otherwise than it was meant. Each text starts with the file's name.
typedef struct {
    char *texts[MATRIX_MAX_NOTICES];
    bool is_certain[MATRIX_MAX_NOTICES]; // only a remark: no other reading gives a code
    size_t count;
} matrix_notices;

// The format to write, by the file's ending in any letter case. False for any other ending.
bool matrix_format_of(const char *path, matrix_format *format);
// Whether the file is meant as a matrix, by its ending or its first bytes. Leaves a pipe unread.
bool matrix_file_is_matrix(const char *path);

// Layers that matrix_file_format marked come back as layers. Each row's edges come sorted by
// column, then by shift. `options` may be NULL. Notices are logged, each once in a process.
code_graph *matrix_file_read(const char *path, const matrix_options *options, failure *why);
// The same from the file's bytes. The caller frees the texts of `notices`, which may be NULL.
code_graph *matrix_file_parse(const char *origin, const void *bytes, size_t size,
                              const matrix_options *options, matrix_notices *notices, failure *why);
// The caller frees the text.
char *matrix_file_format(const code_graph *graph, matrix_format format, failure *why);
