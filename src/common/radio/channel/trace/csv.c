#include "radio/channel/trace/csv.h"

#include "base/text.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const char *csv_next_line(const char *line) {
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

// Adds the cell at `row->end`. A quoted one may span lines.
static void read_cell(csv_row *row, char separator) {
    char *cell = row->cells[row->width < MAX_CELLS ? row->width++ : MAX_CELLS - 1];
    const char *at = row->end + strspn(row->end, " ");
    bool quoted = false, has_quotes = *at == '"';
    size_t length = 0, kept = 0;
    for (; *at && (quoted || (*at != '\n' && *at != separator)); at++) {
        bool blank = *at == ' ' || *at == '\t';
        if (has_quotes && *at == '"') {
            quoted = !quoted;
        } else if (length < CELL_SIZE - 1) {
            cell[length++] = *at;
            kept = blank ? kept : length;
        } else if (!blank) {
            kept = length;
            cell[kept - 1] = '~'; // a cut cell must not read as a number
        }
    }
    cell[kept] = '\0';
    row->count = kept ? row->width : row->count;
    row->unclosed = quoted;
    row->end = at;
}

void csv_split(const char *line, char separator, csv_row *row) {
    row->count = row->width = 0;
    row->end = line;
    do
        read_cell(row, separator);
    while (*row->end && *row->end++ != '\n');
}

const char *csv_cell(const csv_row *row, size_t column) {
    return column < row->count ? row->cells[column] : "";
}

void csv_join_cells(csv_row *row, size_t column) {
    char joined[2 * CELL_SIZE];
    snprintf(joined, sizeof joined, "%s %s", row->cells[column], row->cells[column + 1]);
    joined[CELL_SIZE - 1] = '\0';
    memcpy(row->cells[column], joined, CELL_SIZE);
    row->count--;
    row->width--;
    memmove(row->cells + column + 1, row->cells + column + 2,
            (row->width - column - 1) * CELL_SIZE);
}

bool csv_is_skipped(const char *line) {
    const char *start = line + strspn(line, " \t,;\"");
    if (*start != '#')
        return *start == '\n' || *start == '\0';
    size_t capitals = strspn(start + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?#");
    bool is_error = capitals >= 2 && strchr("\n\t,;\"", start[1 + capitals]);
    return !is_error && start == line + strspn(line, " \t\"");
}

bool csv_number(const char *cell, const char *unit, double *value) {
    char copy[CELL_SIZE];
    size_t length = strnlen(cell, CELL_SIZE - 1);
    memcpy(copy, cell, length);
    copy[length] = '\0';
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    return text_number(copy, unit, value);
}

static bool is_listed(const char *word, size_t length, const char *const *words) {
    for (; *words; words++)
        if (strlen(*words) == length && strncasecmp(word, *words, length) == 0)
            return true;
    return false;
}

// Bytes past ASCII count as letters, so that "µs" is one word.
static bool is_letter(char c) {
    return isalpha((unsigned char)c) || (unsigned char)c >= 0x80;
}

bool csv_has_word(const char *cell, const char *const *words) {
    for (size_t length; *cell; cell += length ? length : 1) {
        for (length = 0; is_letter(cell[length]);)
            if (islower((unsigned char)cell[length++]) && isupper((unsigned char)cell[length]))
                break;
        if (is_listed(cell, length, words))
            return true;
    }
    return false;
}

// A separator inside counts as a letter: the line was split at the wrong one.
bool csv_is_word(const char *cell, const char *const *words) {
    char letters[CELL_SIZE];
    size_t count = 0;
    for (; *cell && count < CELL_SIZE; cell++)
        if (isalnum((unsigned char)*cell) || strchr(",;\t", *cell))
            letters[count++] = *cell;
    return is_listed(letters, count, words);
}
