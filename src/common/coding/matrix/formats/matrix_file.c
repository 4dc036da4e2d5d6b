#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "coding/matrix/formats/formats.h"

#include <math.h>
#include <string.h>

bool matrix_format_of(const char *path, matrix_format *format) {
    const char *ending = strrchr(path, '.');
    *format = ending && strcasecmp(ending, ".qc") == 0 ? MATRIX_QC : MATRIX_ALIST;
    return *format == MATRIX_QC || (ending && strcasecmp(ending, ".alist") == 0);
}

// `scanner` is at the end of the matrix.
static bool check_usable(const matrix_scanner *scanner, code_graph *graph) {
    const qc_matrix *matrix = graph->matrix;
    if (matrix->row_start[graph->base_rows] == 0)
        return scanner_fail(scanner, "the code's checks are all empty; give it at least one");
    if (!code_graph_next_range(graph, BIT_SENT, &(bit_range){0}))
        return scanner_fail(scanner, "every column is punctured or shortened; send at least one");
    return true;
}

static code_graph *parse(matrix_scanner start, matrix_format format, bool *guessed_rows_first) {
    code_graph *graph = NEW(code_graph);
    graph->threshold_db = NAN;
    matrix_scanner scanner = start;
    bool read;
    if (format == MATRIX_QC) {
        read = qc_file_read(&scanner, graph);
    } else {
        alist_order stated = marks_order(start), order = stated;
        graph->matrix = alist_read(&scanner, &order);
        read = graph->matrix != NULL;
        *guessed_rows_first = order != stated;
    }
    if (read && marks_read(start, graph) && check_usable(&scanner, graph))
        return graph;
    code_graph_destroy(graph);
    return NULL;
}

code_graph *matrix_file_parse(const char *origin, const char *text, matrix_format format,
                              failure *why) {
    bool guessed_rows_first;
    return parse((matrix_scanner){origin, text, 1, why}, format, &guessed_rows_first);
}

code_graph *matrix_file_read(const char *path, failure *why) {
    matrix_format format;
    if (!matrix_format_of(path, &format)) {
        fail_input(why, "%s: a matrix file's name must end in .alist or .qc; rename it", path);
        return NULL;
    }
    char *text = text_read(path, MATRIX_MAX_BYTES, why);
    bool guessed_rows_first = false;
    code_graph *graph =
        text ? parse((matrix_scanner){path, text, 1, why}, format, &guessed_rows_first) : NULL;
    free(text);
    if (graph && guessed_rows_first)
        log_info("%s: read as rows first, since its first size is the smaller; a line "
                 "'" MATRIX_MARK " rows-first' or '" MATRIX_MARK " columns-first' settles it",
                 path);
    return graph;
}

char *matrix_file_format(const code_graph *graph, matrix_format format, failure *why) {
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out) {
        fail_run(why, "out of memory");
        return NULL;
    }
    marks_write(graph, format, out);
    bool fits = format == MATRIX_QC ? qc_file_write(graph, out) : alist_write(graph->matrix, out);
    bool whole = !ferror(out);
    if (fclose(out) != 0 || !whole)
        fail_run(why, "out of memory");
    else if (!fits || size > MATRIX_MAX_BYTES)
        fail_input(why, "in this format the matrix is past the limit of %d MiB; try %s",
                   MATRIX_MAX_BYTES >> 20, format == MATRIX_QC ? ".alist" : ".qc");
    else
        return text;
    free(text);
    return NULL;
}
