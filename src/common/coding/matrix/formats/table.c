// A table of text with one row on each line and no sizes: all of H, or the shifts of circulants.
// MATLAB's writematrix, NumPy's savetxt, pandas and spreadsheets write it.
#include "base/memory.h"
#include "coding/matrix/formats/entries.h"
#include "coding/matrix/formats/shifts.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_TITLE_LINES = 4, LEAST_COLUMNS = 3, CLUE_SIZE = 100 };

typedef struct {
    matrix_scanner first_row;
    size_t rows, columns;
    bool has_index;       // each row starts with its number, as pandas writes it
    char clue[CLUE_SIZE]; // the first word that is no bit; empty without one
    bool is_clue_entry;   // and no typing error
} table_shape;

static void leave_line(matrix_scanner *scanner) {
    scanner->at += strcspn(scanner->at, "\n");
}

// 0 or 1, or -1 for any other word.
static int bit_of(const char *word) {
    int64_t value;
    if (matrix_whole_number(word, &value))
        return value == 0 || value == 1 ? (int)value : -1;
    return strcasecmp(word, "true") == 0 ? 1 : strcasecmp(word, "false") == 0 ? 0 : -1;
}

// The length of a row such as "1101100", which has no separators; else 0.
static size_t packed_length(matrix_scanner line) {
    size_t length = scanner_has_word(&line) ? strspn(line.at, "01") : 0;
    line.at += length;
    return length >= LEAST_COLUMNS && !scanner_has_word(&line) ? length : 0;
}

static bool is_entry(const char *word) {
    size_t digits = strspn(word + (*word == '('), "0123456789");
    int64_t number;
    return (digits && strchr("+)", word[(*word == '(') + digits])) ||
           matrix_whole_number(word, &number) || bit_of(word) >= 0 || strcmp(word, "-") == 0 ||
           strcmp(word, "\u2013") == 0;
}

// A row with a typing error in its first entry must not pass for a title.
static bool is_row(matrix_scanner line) {
    char word[SCANNER_WORD_SIZE];
    size_t words = 0, entries = 0;
    for (bool is_packed = packed_length(line); scanner_has_word(&line); words++) {
        scanner_word(&line, word);
        entries += is_packed || is_entry(word);
        if (entries && !words)
            return true;
    }
    return entries >= LEAST_COLUMNS && 4 * entries >= 3 * words;
}

// Past titles, the columns' names and "H = [". A line with a colon is YAML, and no title.
static bool seek_first_row(matrix_scanner *scanner) {
    for (int titles = 0; titles <= MAX_TITLE_LINES && scanner_seek_word(scanner); titles++) {
        const char *end = scanner->at + strcspn(scanner->at, "\n#%");
        const char *equals = memchr(scanner->at, '=', (size_t)(end - scanner->at));
        if (memchr(scanner->at, ':', (size_t)(end - scanner->at)))
            return false;
        if (equals && equals + strcspn(equals, "[{") < end)
            scanner->at = equals + strcspn(equals, "[{");
        if (is_row(*scanner))
            return true;
        leave_line(scanner);
    }
    return false;
}

static bool recognises(const matrix_source *source) {
    matrix_scanner scanner = source->text;
    return seek_first_row(&scanner) &&
           (packed_length(scanner) || scanner_words_left(&scanner) >= LEAST_COLUMNS);
}

// How many words the line has, if they are 0 1 2 ... or 1 2 3 ...; else 0.
static size_t count_numbering(matrix_scanner line) {
    char word[SCANNER_WORD_SIZE];
    int64_t first = 0, number;
    size_t count = 0;
    for (; scanner_has_word(&line); count++) {
        scanner_word(&line, word);
        if (!matrix_whole_number(word, &number) ||
            number != (count ? first + (int64_t)count : !!number))
            return 0;
        first = count ? first : number;
    }
    return count >= LEAST_COLUMNS ? count : 0;
}

static bool rows_are_numbered(matrix_scanner scanner) {
    char word[SCANNER_WORD_SIZE];
    int64_t first = 0, number, count = 0;
    for (; scanner_seek_word(&scanner); leave_line(&scanner), count++) {
        scanner_word(&scanner, word);
        if (!matrix_whole_number(word, &number) || number != (count ? first + count : !!number))
            return false;
        first = count ? first : number;
    }
    return count >= LEAST_COLUMNS; // so that the numbers are no bits
}

static table_shape measure(matrix_scanner scanner, bool has_index) {
    table_shape shape = {.first_row = scanner, .has_index = has_index};
    for (; scanner_seek_word(&scanner); leave_line(&scanner)) {
        size_t width = packed_length(scanner);
        for (bool is_packed = width; !is_packed && !*shape.clue && scanner_has_word(&scanner);) {
            char word[SCANNER_WORD_SIZE];
            scanner_word(&scanner, word);
            if (width++ < has_index || bit_of(word) >= 0)
                continue;
            snprintf(shape.clue, CLUE_SIZE, "line %zu has '%.40s'", scanner.line, word);
            shape.is_clue_entry = is_entry(word);
        }
        if (!shape.rows++)
            shape.columns = width - has_index;
    }
    return shape;
}

// Numbers above the columns and beside the rows are taken for labels only if all the rest is bits.
static table_shape find_shape(matrix_scanner first, bool has_titles) {
    table_shape whole = measure(first, false);
    matrix_scanner rest = first;
    size_t labels = count_numbering(first);
    if (labels)
        leave_line(&rest);
    if (!*whole.clue || !(labels || has_titles) || !scanner_seek_word(&rest))
        return whole;
    bool has_index = labels ? scanner_words_left(&rest) == labels + 1 : rows_are_numbered(rest);
    table_shape inner = measure(rest, has_index);
    return *inner.clue ? whole : inner;
}

static bool refuse_width(matrix_scanner *scanner, size_t row, size_t found, size_t columns) {
    if (found < columns && !scanner_has_later_line(scanner))
        return scanner_fail(scanner, "the file is cut off in row %zu; copy it again", row + 1);
    return scanner_fail(scanner,
                        "row %zu has %zu entries, but the first has %zu; write each row in "
                        "full, on one line",
                        row + 1, found, columns);
}

// The scanner passes over empty cells, which would move the later ones to the left.
static bool check_cells(matrix_scanner *scanner) {
    for (matrix_scanner line = *scanner; scanner_has_word(&line);) {
        const char *gap = line.at += scanner_word_size(line.at);
        size_t separators = 0;
        if (!scanner_has_word(&line))
            break;
        for (; gap < line.at; gap++)
            separators += *gap == ',' || *gap == ';';
        if (separators > 1)
            return scanner_fail(scanner, "a cell is empty; write 0 there, or -1 for a zero block");
    }
    return true;
}

static bool read_bit_row(matrix_scanner *scanner, const table_shape *shape, size_t row,
                         matrix_entries *entries) {
    char word[SCANNER_WORD_SIZE];
    size_t packed = packed_length(*scanner);
    if (!check_cells(scanner))
        return false;
    size_t found = packed ? packed : scanner_words_left(scanner) - shape->has_index;
    if (found != shape->columns)
        return refuse_width(scanner, row, found, shape->columns);
    if (shape->has_index && !packed)
        scanner_word(scanner, word);
    for (size_t column = 0; column < found; column++) {
        if (!packed)
            scanner_word(scanner, word);
        int bit = packed ? *scanner->at++ - '0' : bit_of(word);
        if (bit && !entries_add(entries, (double)row, (double)column, 1, scanner->why))
            return scanner_blame(scanner);
    }
    return true;
}

static qc_matrix *read_bits(matrix_source *source, const table_shape *shape) {
    matrix_scanner *scanner = &source->text;
    matrix_entries *entries = entries_create(shape->rows, shape->columns, true, source->why);
    bool read = entries || scanner_blame(scanner);
    for (size_t row = 0; read && row < shape->rows; row++)
        read = scanner_seek_word(scanner) && read_bit_row(scanner, shape, row, entries);
    qc_matrix *matrix = read ? entries_finish(entries, source) : NULL;
    entries_destroy(entries);
    return matrix;
}

static qc_matrix *read_shifts(matrix_source *source, const table_shape *shape) {
    matrix_scanner *scanner = &source->text;
    size_t columns = shift_row_width(scanner, 0);
    shift_table table;
    if (!shift_table_start_bare(&table, source, (uint32_t)shape->rows, (uint32_t)columns,
                                shape->clue))
        return NULL;
    bool read = true;
    for (uint32_t row = 0; read && row < shape->rows && scanner_seek_word(scanner); row++) {
        size_t found = shift_row_width(scanner, columns);
        read =
            check_cells(scanner) && (found == columns ? shift_row_read(&table, scanner, row)
                                                      : refuse_width(scanner, row, found, columns));
        leave_line(scanner);
    }
    return shift_table_finish_bare(&table, source, read);
}

// Octave's own text format reads as a table only when it holds one full matrix.
static bool check_octave(const matrix_source *source) {
    const char *type = strstr(source->text.at, "\n# type: ");
    return !type || !(strstr(type + 1, "\n# type: ") || strstr(type, "sparse")) ||
           source_fail(source,
                       "of Octave's text files, only one with a single full matrix is read; "
                       "save it with 'save -v7 h.mat H'");
}

// A row that starts with one would pass for a comment.
static bool check_error_values(const matrix_source *source) {
    static const char *const values[] = {"#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NUM!", "#NAME?"};
    for (size_t i = 0; i < COUNT_OF(values); i++)
        if (strstr(source->text.at, values[i]))
            return source_fail(source, "a cell holds the spreadsheet's error %s; correct it",
                               values[i]);
    return true;
}

static bool read(matrix_source *source, code_graph *graph) {
    matrix_scanner *scanner = &source->text, start = *scanner;
    if (!check_octave(source) || !check_error_values(source))
        return false;
    if (!recognises(source))
        return source_fail(source, "it starts with no row of a matrix; write one row on each line");
    scanner_seek_word(&start);
    seek_first_row(scanner);
    table_shape shape = find_shape(*scanner, scanner->at != start.at);
    *scanner = shape.first_row;
    if (*shape.clue && !shape.is_clue_entry)
        return source_fail(source,
                           "%s, which is not a whole number; correct it, or start a comment with #",
                           shape.clue);
    if (shape.rows == 1)
        return scanner_fail(scanner,
                            "the table has only one line; write each row on a line of its own");
    graph->matrix = *shape.clue ? read_shifts(source, &shape) : read_bits(source, &shape);
    return graph->matrix != NULL;
}

const matrix_reader table_reader = {
    .ending = ".csv", .is_text = true, .recognises = recognises, .read = read};
