// NIST's Matrix Market, as SciPy's mmwrite writes it: a banner, the sizes, and then either
// "row column value" for each entry, or all values column by column.
#include "base/text.h"
#include "coding/matrix/formats/entries.h"

#include <string.h>
#include <strings.h>

typedef struct {
    bool is_array, has_values, is_symmetric;
    uint32_t rows, columns;
    uint64_t count;
} market_header;

static const char *find_banner(const char *text) {
    text += strspn(text, " \t\n\"");
    size_t signs = strspn(text, "%");
    return signs && strncasecmp(text + signs, "MatrixMarket", 12) == 0 ? text + signs + 12 : NULL;
}

static bool recognises(const matrix_source *source) {
    return find_banner(source->text.at) != NULL;
}

static bool read_header(matrix_scanner *scanner, market_header *header) {
    char words[4][SCANNER_WORD_SIZE];
    matrix_scanner banner = *scanner;
    banner.at = find_banner(scanner->at);
    for (int i = 0; banner.at && i < 4; i++)
        scanner_word(&banner, words[i]);
    if (!banner.at)
        return scanner_fail(scanner, "the first line must be such as '%%%%MatrixMarket matrix "
                                     "coordinate integer general'; add it");
    header->is_array = strcasecmp(words[1], "array") == 0;
    header->has_values = strcasecmp(words[2], "pattern") != 0;
    header->is_symmetric = strcasecmp(words[3], "symmetric") == 0;
    if (strcasecmp(words[0], "matrix") != 0 || strcasecmp(words[2], "complex") == 0 ||
        !(header->is_array || strcasecmp(words[1], "coordinate") == 0) ||
        !(header->is_symmetric || strcasecmp(words[3], "general") == 0))
        return scanner_fail(scanner, "this kind of Matrix Market file is not read; save a 'matrix' "
                                     "of integers, as 'coordinate' or 'array', and 'general'");
    uint32_t count = 0;
    scanner_seek_word(scanner);
    if (!scanner_number(scanner, "the number of rows", 1, MATRIX_MAX_SIDE, &header->rows) ||
        !scanner_number(scanner, "the number of columns", 1, MATRIX_MAX_SIDE, &header->columns) ||
        (!header->is_array &&
         !scanner_number(scanner, "the number of entries", 0, UINT32_MAX, &count)))
        return false;
    uint64_t rows = header->rows;
    header->count = !header->is_array      ? count
                    : header->is_symmetric ? rows * (rows + 1) / 2
                                           : rows * header->columns;
    if (header->is_symmetric && rows != header->columns)
        return scanner_fail(scanner,
                            "a symmetric matrix must be square; write 'general' in line 1");
    return !scanner_has_word(scanner) ||
           scanner_fail(scanner, "there are too many sizes on this line; remove the rest");
}

// An array's position is that of the entry before, and moves on. Both count from 1.
static bool read_entry(matrix_scanner *scanner, const market_header *header, uint32_t *row,
                       uint32_t *column, matrix_entries *entries) {
    if (header->is_array && ++*row > header->rows)
        *row = header->is_symmetric ? ++*column : (++*column, 1);
    if (!header->is_array && !(scanner_number(scanner, "a row", 1, header->rows, row) &&
                               scanner_number(scanner, "a column", 1, header->columns, column)))
        return false;
    char word[SCANNER_WORD_SIZE] = "1";
    double value;
    if (header->has_values || header->is_array)
        scanner_word(scanner, word);
    if (!text_number(word, NULL, &value))
        return scanner_fail(scanner, "expected a value, not '%.40s'; write 0 or 1", word);
    if (!header->is_array && scanner_has_word(scanner))
        return scanner_fail(scanner, "there are too many numbers; write one entry on each line");
    bool is_mirrored = header->is_symmetric && *row != *column;
    return (entries_add(entries, *row - 1, *column - 1, value, scanner->why) &&
            (!is_mirrored || entries_add(entries, *column - 1, *row - 1, value, scanner->why))) ||
           scanner_blame(scanner);
}

static bool read_entries(matrix_scanner *scanner, const market_header *header,
                         matrix_entries *entries) {
    uint32_t row = 0, column = 1;
    for (uint64_t i = 0; i < header->count; i++) {
        if (!scanner_seek_word(scanner))
            return scanner_fail(scanner,
                                "the file is cut off after %.0f of %.0f entries; copy it again",
                                (double)i, (double)header->count);
        if (!read_entry(scanner, header, &row, &column, entries))
            return false;
    }
    return !scanner_seek_word(scanner) ||
           scanner_fail(scanner, "there are more entries than the sizes state; correct the sizes");
}

static bool read(matrix_source *source, code_graph *graph) {
    market_header header;
    if (!read_header(&source->text, &header))
        return false;
    matrix_entries *entries =
        entries_create(header.rows, header.columns, header.is_array, source->why);
    if (entries && read_entries(&source->text, &header, entries))
        graph->matrix = entries_finish(entries, source);
    entries_destroy(entries);
    return graph->matrix != NULL;
}

const matrix_reader matrix_market_reader = {
    .ending = ".mtx", .is_text = true, .recognises = recognises, .read = read};
