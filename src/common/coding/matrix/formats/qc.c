// AFF3CT's .qc: "columns rows Z", a table of shifts, then perhaps a line of flags, 0 for punctured.
// A block of several circulants is written (3+17): in brackets, so that a reader which knows only
// single shifts stops there and does not take it for 3.
#include "base/memory.h"
#include "coding/matrix/formats/formats.h"
#include "coding/matrix/formats/shifts.h"

#include <string.h>

static bool read_header(matrix_scanner *scanner, shift_table *table) {
    uint32_t columns, rows, z;
    return (scanner_seek_word(scanner) ||
            scanner_fail(scanner, "the file is empty; a .qc file starts with 'columns rows Z'")) &&
           (scanner_words_left(scanner) == 3 ||
            scanner_fail(scanner, "a .qc file starts with three numbers, 'columns rows Z'; add "
                                  "that line, and start a comment with #")) &&
           scanner_number(scanner, "the number of block columns", 1, MATRIX_MAX_SIDE, &columns) &&
           scanner_number(scanner, "the number of block rows", 1, MATRIX_MAX_SIDE, &rows) &&
           scanner_number(scanner, "the lifting size Z", 1, MATRIX_MAX_SIDE, &z) &&
           (shift_table_start(table, rows, columns, z, scanner->why) || scanner_blame(scanner));
}

static bool read_row(matrix_scanner *scanner, shift_table *table, uint32_t row) {
    qc_matrix *matrix = table->matrix;
    size_t found = scanner_seek_word(scanner) ? shift_row_width(scanner, matrix->columns) : 0;
    if (found < matrix->columns && !scanner_has_later_line(scanner))
        return scanner_fail(scanner, "the file is cut off at block row %u of %u; copy it again",
                            row + 1, matrix->rows);
    if (found != matrix->columns)
        return scanner_fail(scanner,
                            "block row %u has %zu shifts, not %u; the first line is "
                            "'columns rows Z', and a zero block is -1",
                            row + 1, found, matrix->columns);
    return shift_row_read(table, scanner, row);
}

static bool read_flags(matrix_scanner *scanner, code_graph *graph) {
    uint32_t columns = graph->matrix->columns;
    size_t found = scanner_words_left(scanner);
    if (found != columns)
        return scanner_fail(scanner,
                            "the puncture line has %zu flags, not %u; give each block "
                            "column 1 (sent) or 0 (punctured)",
                            found, columns);
    for (uint32_t column = 0; column < columns; column++) {
        uint32_t sent;
        if (!scanner_number(scanner, "a puncture flag (the stated block rows have ended)", 0, 1,
                            &sent))
            return false;
        if (!sent)
            code_graph_mark(graph, BIT_PUNCTURED, code_graph_column(graph, column));
    }
    return !scanner_seek_word(scanner) ||
           scanner_fail(scanner, "the file goes on after the puncture line; correct the number of "
                                 "block rows, or remove the rest");
}

static bool read(matrix_source *source, code_graph *graph) {
    matrix_scanner *scanner = &source->text;
    shift_table table;
    if (!read_header(scanner, &table))
        return false;
    graph->matrix = table.matrix;
    source->is_oriented = true;
    for (uint32_t row = 0; row < table.matrix->rows; row++)
        if (!read_row(scanner, &table, row))
            return false;
    return !scanner_seek_word(scanner) || read_flags(scanner, graph);
}

// Three numbers may also be the first row of a bare table with three columns.
static bool recognises(const matrix_source *source) {
    matrix_scanner line = source->text;
    int64_t columns;
    if (!scanner_seek_word(&line) || !scanner_line_is(line, 3, &columns))
        return false;
    return columns == 3 || strcmp(source->ending, qc_reader.ending) == 0 ||
           !scanner_next_line(&line) || scanner_words_left(&line) != 3;
}

const matrix_reader qc_reader = {
    .ending = ".qc", .is_text = true, .recognises = recognises, .read = read};

// `edges` is sorted.
static void write_row(const qc_edge *edges, uint32_t count, uint32_t columns, FILE *out) {
    for (uint32_t column = 0, next = 0; column < columns; column++) {
        uint32_t first = next;
        while (next < count && edges[next].column == column)
            next++;
        bool several = next - first > 1;
        if (next == first)
            fputs("-1", out);
        for (uint32_t e = first; e < next; e++)
            fprintf(out, "%s%u", !several ? "" : e == first ? "(" : "+", edges[e].shift);
        if (several)
            putc(')', out);
        putc(column + 1 < columns ? ' ' : '\n', out);
    }
}

bool qc_file_write(const code_graph *graph, FILE *out) {
    const qc_matrix *matrix = graph->matrix;
    if ((uint64_t)matrix->rows * matrix->columns * strlen("-1 ") > MATRIX_MAX_BYTES)
        return false;
    fprintf(out, "%u %u %u\n\n", matrix->columns, matrix->rows, matrix->z);
    for (uint32_t row = 0; row < matrix->rows; row++) {
        uint32_t count = qc_matrix_degree(matrix, row);
        qc_edge *edges = memory_copy(matrix->edges + matrix->row_start[row], count * sizeof *edges);
        qc_edges_sort(edges, count);
        write_row(edges, count, matrix->columns, out);
        free(edges);
    }
    bool has_flags = code_graph_next_range(graph, BIT_PUNCTURED, &(bit_range){0}) &&
                     code_graph_has_whole_columns(graph, BIT_PUNCTURED);
    for (uint32_t column = 0; has_flags && column < matrix->columns; column++)
        fprintf(out, "%c%d%s", column ? ' ' : '\n', !code_graph_punctures(graph, column),
                column + 1 < matrix->columns ? "" : "\n");
    return true;
}
