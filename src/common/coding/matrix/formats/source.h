// What the reader of a matrix format is given, and what it says of itself. A new format is one
// file that defines a `matrix_reader`, and one line in the table of matrix_file.c.
#pragma once
#include "coding/matrix/formats/matrix_file.h"
#include "coding/matrix/formats/scanner.h"

typedef struct {
    const char *origin;   // the path, for messages
    const char *ending;   // of a known format, as its reader spells it; or ""
    const uint8_t *bytes; // unpacked
    size_t size;
    matrix_scanner text; // at the start; `text.at` is NULL for a binary format
    matrix_options options;
    // The reader sets this when the file itself says which side is the bits. Else a matrix with
    // more rows than columns may be a transposed one.
    bool is_oriented;
    matrix_notices notices;
    failure *why;
} matrix_source;

typedef struct {
    const char *ending; // picks whose error message an unrecognised file gets; may be NULL
    bool is_text, has_variables;
    // By the first bytes or lines, which may be all that the source holds. It sets no failure.
    bool (*recognises)(const matrix_source *source);
    // Sets the graph's matrix, with sorted rows, and what else the format states. A text reader
    // leaves the scanner at the matrix's end.
    bool (*read)(matrix_source *source, code_graph *graph);
} matrix_reader;

extern const matrix_reader alist_reader, qc_reader, table_reader, matrix_market_reader, npy_reader,
    npz_reader, matlab_reader;

// Bad input that names the file; false.
#define source_fail(source, ...) \
    (fail_input((source)->why, __VA_ARGS__), fail_within((source)->why, "%s", (source)->origin))

// Takes the text over. It is shown after the file's name.
void source_notice(matrix_source *source, char *text);
