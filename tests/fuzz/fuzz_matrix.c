#include "coding/matrix/formats/matrix_file.h"
#include "fuzz/fuzz.h"
#include "support/testing.h"

#include <stdlib.h>

// What is exported reads back, and exports as the same text.
static void check_export(const code_graph *graph, matrix_format format) {
    failure why = {0};
    char *text = matrix_file_format(graph, format, &why);
    if (!text)
        return;
    code_graph *copy = matrix_file_parse("exported", text, format, &why);
    assert_string_equal(why.message, "");
    assert_non_null(copy);
    char *again = matrix_file_format(copy, format, &why);
    assert_non_null(again);
    assert_string_equal(again, text);
    code_graph_destroy(copy);
    free(again);
    free(text);
}

static bool read_as(const char *text, matrix_format format) {
    failure why;
    code_graph *graph = matrix_file_parse("fuzz-matrix", text, format, &why);
    if (!graph)
        return fuzz_refused(&why, "fuzz-matrix");
    if (fuzz_graph_is_small(graph)) {
        check_export(graph, MATRIX_ALIST);
        check_export(graph, MATRIX_QC);
    }
    fuzz_use_graph(graph, CHECK_CRC);
    return true;
}

static bool run(const uint8_t *bytes, size_t size) {
    char *text = fuzz_text("fuzz-matrix", bytes, size);
    bool alist = text && read_as(text, MATRIX_ALIST), qc = text && read_as(text, MATRIX_QC);
    free(text);
    return alist || qc;
}

const fuzz_target fuzz_matrix = {"matrix", run, "tests/{samples,fuzz/seeds}/*.{alist,qc}"};
