// AFF3CT's .qc: "columns rows Z", a table of shifts, then perhaps a line of flags, 0 for punctured.
// A block of several circulants is written (3+17): in brackets, so that a reader which knows only
// single shifts stops there and does not take it for 3.
#include "base/memory.h"
#include "coding/matrix/formats/formats.h"

#include <string.h>

typedef struct {
    qc_matrix *matrix;
    uint32_t count; // of edges
    size_t capacity;
} growing_matrix;

static qc_matrix *read_header(matrix_scanner *scanner) {
    uint32_t columns, rows, z;
    bool read =
        (scanner_seek_word(scanner) ||
         scanner_fail(scanner, "the file is empty; a .qc file starts with 'columns rows Z'")) &&
        (scanner_words_left(scanner) == 3 ||
         scanner_fail(scanner, "a .qc file starts with three numbers, 'columns rows Z'; add that "
                               "line or, if this is an alist, name it .alist")) &&
        scanner_number(scanner, "the number of block columns", 1, MATRIX_MAX_SIDE, &columns) &&
        scanner_number(scanner, "the number of block rows", 1, MATRIX_MAX_SIDE, &rows) &&
        scanner_number(scanner, "the lifting size Z", 1, MATRIX_MAX_SIDE, &z) &&
        ((columns > rows ? columns : rows) <= MATRIX_MAX_SIDE / z ||
         scanner_fail(scanner, "%u by %u blocks of size %u are past the limit of %d bits or checks",
                      columns, rows, z, MATRIX_MAX_SIDE));
    return read ? qc_matrix_create(z, rows, columns, 0) : NULL;
}

static bool add_circulant(matrix_scanner *scanner, growing_matrix *table, uint32_t column,
                          const char *word) {
    qc_matrix *matrix = table->matrix;
    int64_t shift;
    if (!matrix_whole_number(word, &shift) || shift < 0 || shift > UINT32_MAX)
        return scanner_fail(scanner,
                            "'%.40s' in block column %u is not a shift; write a whole "
                            "number from 0, or -1 for a zero block",
                            word, column + 1);
    if (table->count >= MATRIX_MAX_ONES / matrix->z)
        return scanner_fail(scanner, "the matrix is past the limit of %d ones", MATRIX_MAX_ONES);
    matrix->edges = memory_grow(matrix->edges, table->count, &table->capacity, sizeof(qc_edge));
    matrix->edges[table->count++] = (qc_edge){column, (uint32_t)(shift % matrix->z)};
    return true;
}

static bool read_block(matrix_scanner *scanner, growing_matrix *table, uint32_t column) {
    char word[SCANNER_WORD_SIZE];
    int64_t shift;
    scanner_word(scanner, word);
    if (strcmp(word, "-") == 0 || (matrix_whole_number(word, &shift) && shift == -1))
        return true;
    size_t last = strlen(word) - 1;
    if (word[0] != '(' || word[last] != ')')
        return add_circulant(scanner, table, column, word);
    word[last] = '\0';
    uint32_t first = table->count;
    for (char *rest = word + 1; rest;)
        if (!add_circulant(scanner, table, column, strsep(&rest, "+")))
            return false;
    return qc_edges_sort(table->matrix->edges + first, table->count - first) ||
           scanner_fail(scanner, "block column %u has one shift twice; list it once", column + 1);
}

static bool read_row(matrix_scanner *scanner, growing_matrix *table, uint32_t row) {
    qc_matrix *matrix = table->matrix;
    size_t found = scanner_seek_word(scanner) ? scanner_words_left(scanner) : 0;
    if (found < matrix->columns && !scanner_has_later_line(scanner))
        return scanner_fail(scanner, "the file is cut off at block row %u of %u; copy it again",
                            row + 1, matrix->rows);
    if (found != matrix->columns)
        return scanner_fail(scanner,
                            "block row %u has %zu shifts, not %u; the first line is "
                            "'columns rows Z', and a zero block is -1",
                            row + 1, found, matrix->columns);
    for (uint32_t column = 0; column < matrix->columns; column++)
        if (!read_block(scanner, table, column))
            return false;
    matrix->row_start[row + 1] = table->count;
    return true;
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

bool qc_file_read(matrix_scanner *scanner, code_graph *graph) {
    growing_matrix table = {.matrix = graph->matrix = read_header(scanner)};
    if (!table.matrix)
        return false;
    for (uint32_t row = 0; row < table.matrix->rows; row++)
        if (!read_row(scanner, &table, row))
            return false;
    return !scanner_seek_word(scanner) || read_flags(scanner, graph);
}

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
