#include "coding/matrix/formats/matrix_file.h"
#include "fuzz/fuzz.h"
#include "support/testing.h"

#include <stdlib.h>
#include <string.h>

// What is exported reads back, and exports as the same text.
static void check_export(const code_graph *graph, matrix_format format) {
    failure why = {0};
    char *text = matrix_file_format(graph, format, &why);
    if (!text)
        return;
    code_graph *copy = matrix_file_parse("exported", text, strlen(text), NULL, NULL, &why);
    assert_string_equal(why.message, "");
    assert_non_null(copy);
    char *again = matrix_file_format(copy, format, &why);
    assert_non_null(again);
    assert_string_equal(again, text);
    code_graph_destroy(copy);
    free(again);
    free(text);
}

static bool read_as(const char *name, const uint8_t *bytes, size_t size, uint32_t lifting) {
    failure why;
    code_graph *graph =
        matrix_file_parse(name, bytes, size, &(matrix_options){.lifting = lifting}, NULL, &why);
    if (!graph)
        return fuzz_refused(&why, name);
    if (fuzz_graph_is_small(graph)) {
        check_export(graph, MATRIX_ALIST);
        check_export(graph, MATRIX_QC);
    }
    fuzz_use_graph(graph, CHECK_CRC);
    return true;
}

// The contents pick the format, so every reader is reached from its own samples. The later ways
// add the ending's fallback, and a bare table's lifting size.
static bool run(const uint8_t *bytes, size_t size) {
    return read_as("fuzz-matrix", bytes, size, 0) || read_as("fuzz-matrix.qc", bytes, size, 0) ||
           read_as("fuzz-matrix.alist", bytes, size, 5);
}

const fuzz_target fuzz_matrix = {"matrix", run,
                                 "tests/{{samples,fuzz/seeds}/*.{alist,qc},fuzz/seeds/matrices/*}"};
