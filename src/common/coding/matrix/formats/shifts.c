#include "coding/matrix/formats/shifts.h"

#include "base/memory.h"

#include <ctype.h>
#include <string.h>

#define NR_ADVICE "for 5G NR, write 'standard: nr' in place of the matrix"

bool shift_table_start(shift_table *self, uint32_t rows, uint32_t columns, uint32_t z,
                       failure *why) {
    if ((columns > rows ? columns : rows) > MATRIX_MAX_SIDE / z)
        return fail_input(why,
                          "%u by %u blocks of size %u are above the limit of %d bits or checks",
                          columns, rows, z, MATRIX_MAX_SIDE);
    *self = (shift_table){.matrix = qc_matrix_create(z, rows, columns, 0)};
    return true;
}

bool shift_table_add(shift_table *self, uint32_t column, uint32_t shift, failure *why) {
    qc_matrix *matrix = self->matrix;
    if (self->count >= MATRIX_MAX_ONES / matrix->z)
        return fail_input(why, "the matrix is above the limit of %d ones", MATRIX_MAX_ONES);
    matrix->edges = memory_grow(matrix->edges, self->count, &self->capacity, sizeof(qc_edge));
    matrix->edges[self->count++] = (qc_edge){column, shift % matrix->z};
    self->largest = shift > self->largest ? shift : self->largest;
    return true;
}

static bool is_nr_base_graph(uint32_t rows, uint32_t columns) {
    return (rows == 46 && columns == 68) || (rows == 42 && columns == 52);
}

// TS 38.212 itself lists the circulants: a row, a column, and a shift for each of 8 sets of sizes.
static bool is_nr_list(uint32_t rows, uint32_t columns) {
    return (rows == 316 || rows == 197) && columns <= 10;
}

bool shift_table_start_bare(shift_table *self, matrix_source *source, uint32_t rows,
                            uint32_t columns, const char *clue) {
    uint32_t z = source->options.lifting;
    if (is_nr_list(rows, columns))
        return source_fail(source,
                           "this looks like a list of an NR base graph's circulants; " NR_ADVICE);
    if (!z && is_nr_base_graph(rows, columns))
        return source_fail(source,
                           "this table of shifts has the shape of an NR base graph; " NR_ADVICE
                           ". To use the whole table as it is, give the circulants' size as "
                           "'lifting: Z' or --lifting Z");
    if (!z)
        return source_fail(source,
                           "%s, so this is a table of shifts, and no matrix of 0 and 1; give "
                           "the circulants' size as 'lifting: Z' or --lifting Z%s",
                           clue,
                           columns == 24 ? ". For 802.11n, 'standard: wifi' needs no table" : "");
    return shift_table_start(self, rows, columns, z, source->why) ||
           fail_within(source->why, "%s", source->origin);
}

qc_matrix *shift_table_finish_bare(shift_table *self, matrix_source *source, bool is_whole) {
    qc_matrix *matrix = self->matrix;
    if (!is_whole) {
        qc_matrix_destroy(matrix);
        return NULL;
    }
    source->is_oriented = true;
    if (is_nr_base_graph(matrix->rows, matrix->columns))
        source_notice(source, string_copy("all columns of this NR base graph are sent, unless you "
                                          "puncture them; " NR_ADVICE));
    else if (self->largest >= matrix->z)
        source_notice(source,
                      string_format("shifts up to %u are taken modulo %u. If the table is to "
                                    "be scaled, as in 802.16e, scale it first",
                                    self->largest, matrix->z));
    return matrix;
}

// A block of several circulants is typed "(3+17)", "3+17" or "3,17". Inside brackets or quotes a
// comma always joins. Outside, `commas_join` says.
typedef struct {
    matrix_scanner scanner;
    bool commas_join;
    const char *group_end; // the closing bracket or quote, while inside
} row_cursor;

// The scanner may have passed the line's first quote, which leaves an odd number of them.
static row_cursor start_row(const matrix_scanner *scanner, bool commas_join) {
    size_t quotes = 0;
    for (const char *at = scanner->at; *at && *at != '\n'; at++)
        quotes += *at == '"';
    return (row_cursor){*scanner, commas_join, quotes % 2 ? strchr(scanner->at, '"') : NULL};
}

// Copies the next shift. False at the end of the line.
static bool next_shift(row_cursor *self, char word[SCANNER_WORD_SIZE], bool *is_joined_to_next) {
    const char *before = self->scanner.at;
    if (!scanner_has_word(&self->scanner))
        return false;
    const char *at = self->scanner.at;
    if (*at == '(' || (at > before && at[-1] == '"' && at - 1 != self->group_end)) {
        const char *end = at + strcspn(at, *at == '(' ? ")\n" : "\"\n");
        self->group_end = *end == ')' || *end == '"' ? end : NULL;
        at += *at == '(' && self->group_end;
    }
    bool is_grouped = self->group_end && at < self->group_end;
    size_t size = scanner_word_size(at), length = 0;
    while (length < size && !(is_grouped && at + length == self->group_end) &&
           !(length && at[length] == '+' && isdigit((unsigned char)at[length - 1])))
        length++;
    scanner_copy_word(word, at, length);
    at += length;
    const char *mark = at + strspn(at, " "),
               *next = *mark ? mark + 1 + strspn(mark + 1, " ") : mark;
    // In "1 +2" the sign belongs to the 2.
    bool joins = *mark == '+' ? mark == at || next > mark + 1
                              : *mark == ',' && (is_grouped || self->commas_join);
    *is_joined_to_next = joins && (*mark == '+' || isdigit((unsigned char)*next));
    if (*is_joined_to_next)
        at = next;
    else if (is_grouped && mark == self->group_end && *mark == ')')
        at = mark + 1;
    self->scanner.at = at;
    return true;
}

static size_t count_blocks(const matrix_scanner *scanner, bool commas_join) {
    row_cursor cursor = start_row(scanner, commas_join);
    char word[SCANNER_WORD_SIZE];
    size_t count = 0;
    for (bool joined = false, goes_on = false; next_shift(&cursor, word, &joined); goes_on = joined)
        count += !goes_on;
    return count;
}

static bool do_commas_join(const matrix_scanner *scanner, size_t expected) {
    size_t length = strcspn(scanner->at, "\n#%");
    if (!memchr(scanner->at, ',', length) || strcspn(scanner->at, "(\"+\n") < length)
        return false;
    size_t joined = count_blocks(scanner, true);
    if (expected)
        return joined == expected;
    // Commas that separate blocks stand between all of them, also before a -1.
    for (const char *comma = scanner->at; comma < scanner->at + length; comma++) {
        char next = *comma == ',' ? comma[1 + strspn(comma + 1, " \t")] : '0';
        if (!isdigit((unsigned char)next))
            return false;
    }
    return joined > 1;
}

size_t shift_row_width(const matrix_scanner *scanner, size_t expected) {
    return count_blocks(scanner, do_commas_join(scanner, expected));
}

static bool add_word(shift_table *self, matrix_scanner *scanner, uint32_t column, const char *word,
                     bool is_alone) {
    int64_t shift = -1;
    bool is_number =
        strcmp(word, "-") == 0 || strcmp(word, "\u2013") == 0 || matrix_whole_number(word, &shift);
    if (is_number && shift == -1 && is_alone)
        return true;
    if (!is_number || shift < 0 || shift > UINT32_MAX)
        return scanner_fail(scanner,
                            "'%.40s' in block column %u is not a shift; write a whole "
                            "number from 0, or -1 for a zero block",
                            word, column + 1);
    return shift_table_add(self, column, (uint32_t)shift, scanner->why) || scanner_blame(scanner);
}

bool shift_row_read(shift_table *self, matrix_scanner *scanner, uint32_t row) {
    qc_matrix *matrix = self->matrix;
    row_cursor cursor = start_row(scanner, do_commas_join(scanner, matrix->columns));
    for (uint32_t column = 0; column < matrix->columns; column++) {
        uint32_t first = self->count;
        for (bool joined = true; joined;) {
            char word[SCANNER_WORD_SIZE] = "";
            joined = false;
            next_shift(&cursor, word, &joined);
            if (!add_word(self, scanner, column, word, !joined && self->count == first))
                return false;
        }
        if (self->count - first > 1 && !qc_edges_sort(matrix->edges + first, self->count - first))
            return scanner_fail(scanner, "block column %u has one shift twice; list it once",
                                column + 1);
    }
    matrix->row_start[row + 1] = self->count;
    *scanner = cursor.scanner;
    return true;
}
