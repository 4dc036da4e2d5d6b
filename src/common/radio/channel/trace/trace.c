// SNR traces: CSV, as scripts and spreadsheets save it.
#include "base/memory.h"
#include "base/text.h"
#include "radio/channel/channel.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { CELL_SIZE = 80, MAX_CELLS = 256, MAX_TITLE_LINES = 100 };

typedef struct {
    char cells[MAX_CELLS][CELL_SIZE];
    size_t count; // up to the last cell that is not empty
    size_t width; // with the empty ones at the end
    const char *end;
    bool unclosed; // a quoted cell ran to the end of the text
} csv_row;

// Where the values are. The separator '\n' makes each line one cell.
typedef struct {
    char separator;
    size_t column, width;
    const char *body;
    size_t body_line;
} trace_layout;

static const char *next_line(const char *line) {
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

// Adds the cell at `row->end`, without its quotes and outer blanks. A quoted one may span lines.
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

static void split_row(const char *line, char separator, csv_row *row) {
    row->count = row->width = 0;
    row->end = line;
    do
        read_cell(row, separator);
    while (*row->end && *row->end++ != '\n');
}

// Empty rows and comments. A spreadsheet's error value, such as #N/A, is neither.
static bool is_skipped(const char *line) {
    const char *start = line + strspn(line, " \t,;\"");
    if (*start != '#')
        return *start == '\n' || *start == '\0';
    size_t capitals = strspn(start + 1, "ABCDEFGHIJKLMNOPQRSTUVWXYZ/0!?#");
    bool is_error = capitals >= 2 && strchr("\n\t,;\"", start[1 + capitals]);
    return !is_error && start == line + strspn(line, " \t\"");
}

// Takes snr_db, "SNR (dB)", "snr" and the like.
static bool names_snr(const char *cell) {
    char letters[CELL_SIZE];
    size_t count = 0;
    for (; *cell; cell++)
        if (isalnum((unsigned char)*cell) || *cell == ',' || *cell == ';' || *cell == '\t')
            letters[count++] = (char)tolower((unsigned char)*cell);
    letters[count] = '\0';
    return strcmp(letters, "snrdb") == 0 || strcmp(letters, "snr") == 0;
}

static bool read_number(const char *cell, double *value) {
    char copy[CELL_SIZE];
    snprintf(copy, sizeof copy, "%s", cell);
    char *comma = strchr(copy, ',');
    if (comma)
        *comma = '.';
    return text_number(copy, "dB", value);
}

// How many cells of the line name the SNR. When any does, `layout` describes that header.
static size_t match_header(const char *line, csv_row *row, trace_layout *layout) {
    bool is_comment = *line == '#'; // as NumPy writes a header
    for (const char *separator = "\n;\t, "; *separator; separator++) {
        size_t matches = 0;
        split_row(line + is_comment, *separator, row);
        for (size_t i = 0; i < row->count; i++) {
            // "SNR of the uplink" is a title, and "# snr_db on the roof" a comment.
            bool is_prose = *separator == ' ' && (is_comment || !strchr(row->cells[i], '_'));
            if (!is_prose && names_snr(row->cells[i]) && matches++ == 0)
                *layout = (trace_layout){*separator, i, row->width, NULL, 0};
        }
        if (matches)
            return matches;
    }
    return 0;
}

static bool starts_with_number(const char *line, csv_row *row) {
    double value;
    for (const char *separator = ";\t,"; *separator; separator++) {
        split_row(line, *separator, row);
        if (read_number(row->cells[0], &value))
            return true;
    }
    return false;
}

// The header is the last line before the numbers that names the SNR; lines above it are titles.
static bool find_layout(const char *origin, const char *text, csv_row *row, trace_layout *layout,
                        failure *why) {
    size_t number = 1, first_text = 0, matches = 0, numeric_lines = 0;
    *layout = (trace_layout){'\n', 0, 0, text, 1};
    for (const char *line = text; *line && number <= MAX_TITLE_LINES;
         line = next_line(line), number++) {
        if (starts_with_number(line, row)) {
            if (matches || ++numeric_lines > 1) // a title may be a number, such as a year
                break;
            continue;
        }
        size_t named = match_header(line, row, layout);
        if (named) {
            layout->body = next_line(line);
            layout->body_line = number + 1;
            matches = named;
        }
        if (!first_text && !numeric_lines && !is_skipped(line))
            first_text = number;
    }
    if (matches > 1)
        return fail_input(why, "%s:%zu: %zu columns are named snr_db; keep one", origin,
                          layout->body_line - 1, matches);
    if (!matches && first_text)
        return fail_input(why, "%s:%zu: no column is named snr_db; give the SNRs that heading",
                          origin, first_text);
    return true;
}

static void drop_final_separators(char *cell) {
    for (size_t length = strlen(cell); length && strchr(",; \t", cell[length - 1]); length--)
        cell[length - 1] = '\0';
}

static bool read_value(const char *line, const trace_layout *layout, csv_row *row, double *value,
                       failure *why) {
    split_row(line, layout->separator, row);
    bool has_header = layout->width > 0;
    if (!has_header)
        drop_final_separators(row->cells[0]);
    const char *cell = layout->column < row->count ? row->cells[layout->column] : "";
    if (row->unclosed)
        return fail_input(why, "a quotation mark is not closed; close or remove it");
    if (!has_header && strpbrk(cell, ",;\t") && line[strspn(line, " \t")] != '"')
        return fail_input(why,
                          "'%s' may be several columns or have a decimal comma; add a header "
                          "line that names the column snr_db",
                          cell);
    if (has_header && row->count > layout->width)
        return fail_input(why,
                          "%zu cells under a header of %zu; if a decimal comma is the cause, "
                          "write a point or separate the columns by semicolons",
                          row->count, layout->width);
    if (!*cell)
        return fail_input(why, "the snr_db cell is empty; fill it in or delete the row");
    if (!read_number(cell, value))
        return fail_input(why, "'%s' is not an SNR; write a number of dB, such as 2.5", cell);
    if (fabs(*value) > CHANNEL_SNR_LIMIT_DB)
        return fail_input(why, "%g dB is out of range; give an SNR from -%d to %d dB", *value,
                          CHANNEL_SNR_LIMIT_DB, CHANNEL_SNR_LIMIT_DB);
    return true;
}

static bool read_values(const char *origin, const trace_layout *layout, csv_row *row,
                        snr_trace *trace, failure *why) {
    size_t capacity = 0, number = layout->body_line;
    const char *row_end = layout->body;
    for (const char *line = layout->body; *line; line = next_line(line), number++) {
        double value;
        if (line < row_end || is_skipped(line))
            continue;
        if (trace->count == TRACE_MAX_FRAMES)
            return fail_input(why, "%s:%zu: a trace holds at most %d frames; shorten it", origin,
                              number, TRACE_MAX_FRAMES);
        if (!read_value(line, layout, row, &value, why))
            return fail_within(why, "%s:%zu", origin, number);
        row_end = row->end;
        trace->snr_db = memory_grow(trace->snr_db, trace->count, &capacity, sizeof value);
        trace->snr_db[trace->count++] = value;
    }
    return trace->count ||
           fail_input(why, "%s:%zu: the trace is empty; write one SNR in dB on each line", origin,
                      layout->body_line);
}

snr_trace *snr_trace_parse(const char *origin, const char *text, failure *why) {
    snr_trace *trace = NEW(snr_trace);
    csv_row row;
    trace_layout layout;
    if (find_layout(origin, text, &row, &layout, why) &&
        read_values(origin, &layout, &row, trace, why))
        return trace;
    snr_trace_destroy(trace);
    return NULL;
}

snr_trace *snr_trace_read(const char *path, failure *why) {
    char *text = text_read(path, TRACE_MAX_BYTES, why);
    snr_trace *trace = text ? snr_trace_parse(path, text, why) : NULL;
    free(text);
    return trace;
}

void snr_trace_destroy(snr_trace *trace) {
    if (trace)
        free(trace->snr_db);
    free(trace);
}
