// MacKay's alist: two sizes, two largest degrees, each side's degrees, then each side's lists.
#include "base/memory.h"
#include "coding/matrix/formats/doubts.h"
#include "coding/matrix/formats/formats.h"

#include <inttypes.h>
#include <string.h>

// The columns or the rows, as the file lists them.
typedef struct {
    const char *name, *other_name;
    uint32_t count, other_count;
    uint32_t *degrees;
    uint64_t ones;
    qc_matrix *lists;
    uint32_t *lines; // of each list
} alist_side;

static bool read_sizes(matrix_scanner *scanner, uint32_t sizes[2]) {
    if (!scanner_seek_word(scanner))
        return scanner_fail(scanner, "the file is empty; an alist starts with 'columns rows'");
    if (!scanner_number(scanner, "the number of columns", 1, MATRIX_MAX_SIDE, &sizes[0]) ||
        !scanner_number(scanner, "the number of rows", 1, MATRIX_MAX_SIDE, &sizes[1]))
        return false;
    if (scanner_words_left(scanner) == 1)
        return scanner_fail(scanner,
                            "three sizes start a non-binary alist, and only binary codes are "
                            "supported; a table of shifts starts with 'columns rows Z'");
    if (scanner_has_word(scanner))
        return scanner_fail(scanner, "an alist starts with 'columns rows' on a line of their own");
    if (!scanner_seek_word(scanner))
        return scanner_fail(scanner, "the file is cut off after its sizes; copy it again");
    if (scanner_words_left(scanner) != 2)
        return scanner_fail(scanner, "expected two numbers, the largest column degree and the "
                                     "largest row degree; add that line");
    uint32_t largest; // the degrees themselves follow
    for (int side = 0; side < 2; side++)
        if (!scanner_number(scanner, "a largest degree", 0, MATRIX_MAX_SIDE, &largest))
            return false;
    return true;
}

// They may be wrapped over several lines.
static bool read_degrees(matrix_scanner *scanner, alist_side *side) {
    side->degrees = NEW_ARRAY(uint32_t, side->count);
    for (uint32_t i = 0; i < side->count; i++) {
        if (!scanner_seek_word(scanner))
            return scanner_fail(scanner,
                                "the file is cut off after %u of %u %s degrees; copy it again", i,
                                side->count, side->name);
        if (!scanner_number(scanner, "a degree", 0, side->other_count, &side->degrees[i]))
            return false;
        side->ones += side->degrees[i];
    }
    if (scanner_has_word(scanner))
        return scanner_fail(scanner,
                            "the %u %s degrees end in the middle of a line; correct the "
                            "sizes or the degrees",
                            side->count, side->name);
    if (side->ones > MATRIX_MAX_ONES)
        return scanner_fail(scanner, "the matrix has %" PRIu64 " ones, and the limit is %d",
                            side->ones, MATRIX_MAX_ONES);
    return true;
}

// Keeps the line's first `room` indices, and counts them all. Zeros are padding.
static bool read_indices(matrix_scanner *scanner, qc_edge *edges, uint32_t room, uint32_t *count) {
    for (*count = 0; scanner_has_word(scanner);) {
        uint32_t index;
        if (!scanner_number(scanner, "an index", 0, UINT32_MAX, &index))
            return false;
        if (index && *count < room)
            edges[*count].column = index - 1;
        *count += index != 0;
    }
    return true;
}

static bool refuse_length(matrix_scanner *scanner, const alist_side *side, uint32_t list,
                          uint32_t found) {
    uint32_t degree = side->degrees[list];
    if (found < degree && !scanner_has_later_line(scanner))
        return scanner_fail(scanner, "the file is cut off at %s %u of %u; copy it again",
                            side->name, list + 1, side->count);
    return scanner_fail(scanner, "%s %u has degree %u but lists %u %ss; %s", side->name, list + 1,
                        degree, found, side->other_name,
                        found == 2 * degree
                            ? "pairs of an index and a value make a non-binary alist, and only "
                              "binary codes are supported"
                            : "give each list one line, and count from 1");
}

// `seen` holds, for each index, 1 + the last list that named it.
static bool read_list(matrix_scanner *scanner, alist_side *side, uint32_t list, uint32_t *seen) {
    uint32_t degree = side->degrees[list], found = 0, *start = side->lists->row_start + list;
    qc_edge *edges = side->lists->edges + start[0];
    start[1] = start[0] + degree;
    // A list of degree 0 is a line of zeros, an empty line, or absent.
    while (degree && !found && scanner_seek_word(scanner))
        if (!read_indices(scanner, edges, degree, &found))
            return false;
    side->lines[list] = (uint32_t)scanner->line;
    if (found != degree)
        return refuse_length(scanner, side, list, found);
    for (uint32_t i = 0; i < degree; i++) {
        uint32_t index = edges[i].column;
        if (index >= side->other_count)
            return scanner_fail(scanner,
                                "%s %u lists %s %u, past the last of %u; correct the "
                                "index or the sizes",
                                side->name, list + 1, side->other_name, index + 1,
                                side->other_count);
        if (seen[index] == list + 1)
            return scanner_fail(scanner, "%s %u lists %s %u twice; list it once", side->name,
                                list + 1, side->other_name, index + 1);
        seen[index] = list + 1;
    }
    return true;
}

static bool read_lists(matrix_scanner *scanner, alist_side *side) {
    side->lists = qc_matrix_create(1, side->count, side->other_count, side->ones);
    side->lines = NEW_ARRAY(uint32_t, side->count);
    uint32_t *seen = NEW_ARRAY(uint32_t, side->other_count), list = 0;
    while (list < side->count && read_list(scanner, side, list, seen))
        list++;
    free(seen);
    return list == side->count;
}

// Every one of `side` must be in `mirror`, the other side's lists transposed.
static bool check_listed(matrix_scanner scanner, const alist_side *side, const qc_matrix *mirror) {
    uint32_t *seen = NEW_ARRAY(uint32_t, side->other_count);
    bool agree = true;
    for (uint32_t list = 0; agree && list < side->count; list++) {
        for (uint32_t e = mirror->row_start[list]; e < mirror->row_start[list + 1]; e++)
            seen[mirror->edges[e].column] = list + 1;
        const uint32_t *start = side->lists->row_start + list;
        scanner.line = side->lines[list];
        for (uint32_t e = start[0]; agree && e < start[1]; e++) {
            uint32_t index = side->lists->edges[e].column;
            agree = seen[index] == list + 1 ||
                    scanner_fail(&scanner,
                                 "the row and column lists disagree: %s %u lists %s %u, "
                                 "which does not list it; correct one of the two",
                                 side->name, list + 1, side->other_name, index + 1);
        }
    }
    free(seen);
    return agree;
}

// AFF3CT may add a count and that many information positions. The encoder picks its own.
static bool read_ending(matrix_scanner *scanner, uint32_t bits) {
    uint32_t count = 0, position;
    while (!count && scanner_seek_word(scanner)) { // past the zeros of empty lists
        size_t words = scanner_words_left(scanner);
        qc_edge first = {0};
        uint32_t found;
        if (!read_indices(scanner, &first, 1, &found))
            return false;
        if (found && words > 1)
            return scanner_fail(scanner, "more lists than the sizes state; correct the sizes, or "
                                         "remove the rest of the file");
        count = found ? first.column + 1 : 0;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (!scanner_seek_word(scanner))
            return scanner_fail(scanner,
                                "the file is cut off after %u of %u information "
                                "positions; copy it again",
                                i, count);
        if (!scanner_number(scanner, "an information position", 0, bits, &position))
            return false;
    }
    return !scanner_seek_word(scanner) ||
           scanner_fail(scanner,
                        "more than the %u information positions stated; correct their "
                        "count",
                        count);
}

static bool read_sides(matrix_scanner *scanner, alist_side *first, alist_side *second) {
    return read_degrees(scanner, first) && read_degrees(scanner, second) &&
           read_lists(scanner, first) && read_lists(scanner, second);
}

// Returns the rows, sorted.
static qc_matrix *join_sides(const matrix_scanner *scanner, const alist_side *columns,
                             const alist_side *rows) {
    qc_matrix *matrix = qc_matrix_transpose(columns->lists);
    qc_matrix *mirror = qc_matrix_transpose(rows->lists);
    bool agree = check_listed(*scanner, rows, matrix) && check_listed(*scanner, columns, mirror);
    qc_matrix_destroy(mirror);
    if (agree)
        return matrix;
    qc_matrix_destroy(matrix);
    return NULL;
}

static void release_side(alist_side *side) {
    free(side->degrees);
    free(side->lines);
    qc_matrix_destroy(side->lists);
}

// Where the order is unstated, the longer side is taken as the bits; `order` then says
// ORDER_ROWS_FIRST if that is the second side.
static qc_matrix *read_matrix(matrix_scanner *scanner, matrix_order *order) {
    uint32_t sizes[2];
    if (!read_sizes(scanner, sizes))
        return NULL;
    if (*order == ORDER_UNSTATED && sizes[0] < sizes[1])
        *order = ORDER_ROWS_FIRST;
    bool rows_first = *order == ORDER_ROWS_FIRST;
    uint32_t bits = sizes[rows_first], checks = sizes[!rows_first];
    alist_side columns = {
        .name = "column", .other_name = "row", .count = bits, .other_count = checks};
    alist_side rows = {.name = "row", .other_name = "column", .count = checks, .other_count = bits};
    bool read = read_sides(scanner, rows_first ? &rows : &columns, rows_first ? &columns : &rows) &&
                read_ending(scanner, bits);
    qc_matrix *matrix = read ? join_sides(scanner, &columns, &rows) : NULL;
    release_side(&columns);
    release_side(&rows);
    return matrix;
}

static bool read(matrix_source *source, code_graph *graph) {
    matrix_order stated = marks_order(source->text), order = stated;
    graph->matrix = read_matrix(&source->text, &order);
    source->is_oriented = true;
    if (!graph->matrix || order == stated)
        return graph->matrix != NULL;
    qc_matrix *tall = qc_matrix_transpose(graph->matrix);
    bool is_rows_first = matrix_seems_transposed(tall, source);
    qc_matrix_destroy(is_rows_first ? tall : graph->matrix);
    graph->matrix = is_rows_first ? graph->matrix : tall;
    return true;
}

// A non-binary alist, with its third size, is recognised so that it is refused by name.
static bool recognises(const matrix_source *source) {
    matrix_scanner line = source->text;
    int64_t first;
    if (!scanner_seek_word(&line))
        return false;
    return scanner_line_is(line, 2, &first) ||
           (scanner_line_is(line, 3, &first) && first > 2 &&
            strcmp(source->ending, qc_reader.ending) != 0 && scanner_next_line(&line) &&
            scanner_words_left(&line) == 2);
}

const matrix_reader alist_reader = {
    .ending = ".alist", .is_text = true, .recognises = recognises, .read = read};

static void write_degrees(const qc_matrix *side, FILE *out) {
    for (uint32_t list = 0; list < side->rows; list++)
        fprintf(out, "%u%c", qc_matrix_degree(side, list), list + 1 < side->rows ? ' ' : '\n');
}

// Padded with zeros, which the strictest readers need.
static void write_lists(const qc_matrix *side, FILE *out) {
    uint32_t width = qc_matrix_largest_degree(side);
    for (uint32_t list = 0; list < side->rows; list++) {
        const qc_edge *edges = side->edges + side->row_start[list];
        for (uint32_t i = 0; i < width; i++) {
            if (i < qc_matrix_degree(side, list))
                fprintf(out, "%u", edges[i].column + 1);
            else
                putc('0', out);
            putc(i + 1 < width ? ' ' : '\n', out);
        }
    }
}

bool alist_write(const qc_matrix *matrix, FILE *out) {
    qc_matrix *unsorted = qc_matrix_expand(matrix), *columns = qc_matrix_transpose(unsorted);
    qc_matrix_destroy(unsorted);
    qc_matrix *rows = qc_matrix_transpose(columns);
    uint32_t tallest = qc_matrix_largest_degree(columns), widest = qc_matrix_largest_degree(rows);
    uint64_t words = (uint64_t)columns->rows * tallest + (uint64_t)rows->rows * widest;
    bool fits = 2 * words <= MATRIX_MAX_BYTES;
    if (fits) {
        fprintf(out, "%u %u\n%u %u\n", columns->rows, rows->rows, tallest, widest);
        write_degrees(columns, out);
        write_degrees(rows, out);
        write_lists(columns, out);
        write_lists(rows, out);
    }
    qc_matrix_destroy(columns);
    qc_matrix_destroy(rows);
    return fits;
}
