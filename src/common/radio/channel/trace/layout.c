// The header is sought in up to three ways, and the first that finds one counts.
//
// 1. A cell that is exactly "snr" or "snr_db", or the `column` that the user named.
// 2. A cell that has SNR or SINR in it, such as "dl_snr". A title or a comment may have that too,
// so
//    such a line is a header only if the row under it has the same columns, and a value there.
// 3. No header: the user gave the column's number, or each line is one number.
#include "radio/channel/trace/layout.h"

#include "base/memory.h"
#include "base/text.h"
#include "radio/channel/trace/time_stamps.h"

#include <stdio.h>
#include <string.h>
#include <strings.h>

enum { MAX_TITLE_LINES = 100, MAX_SUMMARY_ROWS = 8, LIST_SIZE = 500 };

typedef struct {
    trace_layout *layout;
    const char *text;
    const char *wanted; // the user's `column`, or NULL
    bool loosely;       // the second way
    csv_row *row;
} search;

bool cell_is_missing(const char *cell) {
    const char *full_width = "\xef\xbc"; // how East Asian digits start
    return *cell == '#' || !(strpbrk(cell, "0123456789") || strstr(cell, full_width));
}

static bool is_value(const char *cell) {
    double value;
    return csv_number(cell, "dB", &value);
}

// Narrower than cell_is_missing, which any heading would satisfy.
static bool is_value_or_gap(const char *cell) {
    return is_value(cell) || *cell == '#' ||
           csv_is_word(cell, WORDS("", "nan", "na", "null", "none", "inf"));
}

static bool is_plainly_snr(const char *cell) {
    return (strcasestr(cell, "snr") || strcasestr(cell, "sinr")) && !strpbrk(cell, ",;\t") &&
           !csv_has_word(cell, WORDS("psnr", "lin", "linear", "std", "stdev", "var", "variance",
                                     "target", "threshold", "margin", "count"));
}

static bool matches(const search *self, const char *cell) {
    if (self->wanted)
        return (self->loosely ? strcasecmp : strcmp)(cell, self->wanted) == 0;
    return self->loosely ? is_plainly_snr(cell) : csv_is_word(cell, WORDS("snr", "snrdb"));
}

void layout_split(const trace_layout *self, const char *line, csv_row *row) {
    csv_split(line, self->separator, row);
    for (size_t i = 0; self->separator == ' ' && row->count > self->width && i + 1 < row->count;
         i++)
        if (time_stamp_continues(row->cells[i], row->cells[i + 1]))
            csv_join_cells(row, i--);
}

static void split_header(const char *line, char separator, csv_row *header) {
    csv_split(line + (*line == '#'), separator, header); // NumPy writes its header as a comment
    for (size_t i = 0; separator == ' ' && i + 1 < header->count; i++)
        if (strchr("([", header->cells[i + 1][0]) && header->cells[i + 1][0]) // "SNR (dB)"
            csv_join_cells(header, i);
}

bool layout_is_heading(const trace_layout *self, const csv_row *row) {
    const char *cell = csv_cell(row, self->column);
    return self->header.count && *cell && !is_value(cell) &&
           (strcmp(cell, csv_cell(&self->header, self->column)) == 0 ||
            csv_is_word(cell, WORDS("db")));
}

static bool fits_first_row(const trace_layout *layout, bool is_comment, csv_row *row) {
    for (const char *line = layout->body; *line; line = csv_next_line(line)) {
        if (csv_is_skipped(line))
            continue;
        layout_split(layout, line, row);
        // Any sentence splits at blanks, so those must give exactly the header's columns.
        bool is_strict = is_comment || layout->separator == ' ';
        if (is_strict && row->count != layout->header.count)
            return false;
        const char *cell = csv_cell(row, layout->column);
        bool is_damaged_value = !is_strict && row->width > 1 && strspn(cell, "-<>~0123456789");
        bool is_empty_heading = !*cell && !strpbrk(csv_cell(row, 0), "0123456789");
        return (row->width > 1) == (layout->width > 1) && row->width > layout->column &&
               ((is_value_or_gap(cell) && !is_empty_heading) || is_damaged_value ||
                layout_is_heading(layout, row));
    }
    return !is_comment;
}

static void take_header(trace_layout *layout, const char *line, size_t number, char separator) {
    split_header(line, separator, &layout->header);
    layout->separator = separator;
    layout->width = layout->header.width;
    layout->body = csv_next_line(line);
    layout->body_line = number + 1;
}

// How many cells of the line match. The layout then describes that header.
static size_t match_header(const search *self, const char *line, size_t number, char separator) {
    trace_layout *layout = self->layout;
    bool is_comment = *line == '#';
    size_t count = 0;
    take_header(layout, line, number, separator);
    for (size_t i = 0; i < layout->header.count; i++) {
        const char *cell = layout->header.cells[i];
        // "SNR of the uplink" is a title, and "# snr_db on the roof" a comment.
        bool is_prose = !self->loosely && separator == ' ' && (is_comment || !strchr(cell, '_'));
        if (!is_prose && matches(self, cell) && count++ == 0)
            layout->column = i;
    }
    if (!count || !self->loosely)
        return count;
    // Above one column of numbers, a comment is only a comment.
    bool is_remark = is_comment && layout->width == 1 && !self->wanted;
    return !is_remark && fits_first_row(layout, is_comment, self->row) ? count : 0;
}

static bool starts_with_number(const char *line, csv_row *row) {
    for (const char *separator = ";\t,"; *separator; separator++) {
        csv_split(line, *separator, row);
        if (is_value(row->cells[0]))
            return true;
    }
    return false;
}

// The header is the last line before the numbers that matches; lines above it are titles.
static size_t find_header(const search *self) {
    const char *header = NULL;
    char header_separator = 0;
    size_t number = 1, header_number = 0, numeric_lines = 0;
    for (const char *line = self->text; *line && number <= MAX_TITLE_LINES;
         line = csv_next_line(line), number++) {
        if (starts_with_number(line, self->row)) {
            if (header || ++numeric_lines > 1) // a title may be a number, such as a year
                break;
            continue;
        }
        const char *separator = "\n;\t, ";
        while (*separator && !match_header(self, line, number, *separator))
            separator++;
        if (!*separator)
            continue;
        header = line;
        header_number = number;
        header_separator = *separator;
        if (self->loosely) // its first row has vouched for it
            break;
    }
    return header ? match_header(self, header, header_number, header_separator) : 0;
}

// With no `filter`, all of them.
static const char *list_headings(const csv_row *header, const search *filter,
                                 char list[LIST_SIZE]) {
    size_t used = 0;
    list[0] = '\0';
    for (size_t i = 0; i < header->count && used < LIST_SIZE; i++)
        if (*header->cells[i] && (!filter || matches(filter, header->cells[i])))
            used += (size_t)snprintf(list + used, LIST_SIZE - used, "%s%s", used ? ", " : "",
                                     header->cells[i]);
    return list;
}

static bool refuse_several(const search *self, size_t count, failure *why) {
    const trace_layout *layout = self->layout;
    char list[LIST_SIZE];
    if (self->wanted)
        return fail_input(why,
                          "%s:%zu: %zu columns are headed '%.60s'; give its number, from 1, "
                          "as 'column: %zu'",
                          layout->origin, layout->body_line - 1, count, self->wanted,
                          layout->column + 1);
    return fail_input(why,
                      "%s:%zu: %zu columns hold an SNR (%s); pick one, as in "
                      "'trace: {file: ..., column: %s}'",
                      layout->origin, layout->body_line - 1, count,
                      list_headings(&layout->header, self, list),
                      layout->header.cells[layout->column]);
}

static char likely_separator(const char *line) {
    for (const char *separator = ";\t,"; *separator; separator++)
        if (memchr(line, *separator, strcspn(line, "\n")))
            return *separator;
    return ' ';
}

// The rows start at the first line that has a value in this column. A line of words above it is the
// header. pandas writes one that starts with an empty cell, and numbers its columns.
static bool find_numbered_column(const search *self, size_t column) {
    trace_layout *layout = self->layout;
    const char *above = NULL;
    size_t number = 1;
    for (const char *line = self->text; *line && number <= MAX_TITLE_LINES;
         line = csv_next_line(line), number++) {
        if (csv_is_skipped(line))
            continue;
        layout->separator = likely_separator(line);
        if (above)
            split_header(above, layout->separator, &layout->header);
        layout->width = layout->header.width;
        layout_split(layout, line, self->row);
        const char *cell = csv_cell(self->row, column);
        if (!*cell || !is_value_or_gap(cell) || (!above && strncmp(line, ",0", 2) == 0)) {
            above = line;
            continue;
        }
        if (layout->header.width < self->row->count)
            layout->header.count = layout->header.width = 0; // it was a title
        layout->width = layout->header.count ? layout->header.width : self->row->width;
        layout->column = column;
        layout->body = line;
        layout->body_line = number;
        return true;
    }
    return false;
}

// The line just above the first number is most likely the header that the user has in mind.
static bool check_headless(const search *self, failure *why) {
    trace_layout *layout = self->layout;
    const char *header = NULL;
    size_t number = 1, header_number = 1;
    for (const char *line = self->text; *line && number <= MAX_TITLE_LINES;
         line = csv_next_line(line), number++) {
        if (csv_is_skipped(line))
            continue;
        split_header(line, likely_separator(line), self->row);
        bool has_value = false;
        for (size_t i = 0; i < self->row->count; i++)
            has_value = has_value || is_value(self->row->cells[i]);
        if (has_value || (self->row->count == 1 && is_value_or_gap(self->row->cells[0])))
            break;
        header = line;
        header_number = number;
    }
    if (!header && !self->wanted)
        return true;
    if (!header)
        return fail_input(why,
                          "%s:1: there is no column '%.60s'; without a header, give the "
                          "column's number, from 1",
                          layout->origin, self->wanted);
    char list[LIST_SIZE];
    split_header(header, likely_separator(header), self->row);
    list_headings(self->row, NULL, list);
    if (self->wanted)
        return fail_input(why,
                          "%s:%zu: there is no column '%.60s' with SNRs under it; the "
                          "columns are: %s",
                          layout->origin, header_number, self->wanted, list);
    return fail_input(why,
                      "%s:%zu: no column is named snr_db; pick the one that has SNRs in dB, "
                      "as in 'trace: {file: ..., column: NAME}'. The columns are: %s",
                      layout->origin, header_number, list);
}

static bool is_summary(const trace_layout *self, const char *line, csv_row *row) {
    layout_split(self, line, row);
    size_t first = 0;
    while (first < row->count && !*row->cells[first])
        first++;
    return first != self->column &&
           csv_is_word(csv_cell(row, first),
                       WORDS("total", "totals", "grandtotal", "subtotal", "sum", "mean", "average",
                             "avg", "median", "min", "minimum", "max", "maximum", "std", "stdev",
                             "count"));
}

// A spreadsheet's last rows may sum up the others. Where the first row has such a word too, the
// word is only a label.
static const char *find_body_end(const trace_layout *self, csv_row *row) {
    const char *first = self->body, *text_end = first + strlen(first), *end = text_end;
    while (*first && csv_is_skipped(first))
        first = csv_next_line(first);
    if (self->width < 2 || is_summary(self, first, row))
        return text_end;
    size_t rows = 0;
    for (const char *line = text_end; line > first;) {
        for (line--; line > first && line[-1] != '\n';)
            line--;
        if (csv_is_skipped(line))
            continue;
        if (!is_summary(self, line, row))
            break;
        if (++rows > MAX_SUMMARY_ROWS)
            return text_end;
        end = line;
    }
    return end;
}

static bool column_number(const char *name, size_t *column) {
    uint64_t number;
    if (!name || !text_count(name, &number) || number < 1 || number > MAX_CELLS)
        return false;
    *column = number - 1;
    return true;
}

bool layout_find(trace_layout *self, const char *text, const char *column, csv_row *row,
                 failure *why) {
    search how = {self, text, column, false, row};
    size_t number;
    bool is_number = column_number(column, &number);
    size_t count = is_number ? 0 : find_header(&how);
    how.loosely = !count;
    count = count || is_number ? count : find_header(&how);
    if (count > 1)
        return refuse_several(&how, count, why);
    if (!count)
        self->header.count = self->header.width = 0;
    if (!count && !(is_number && find_numbered_column(&how, number))) {
        self->separator = '\n';
        self->column = self->width = 0;
        self->body = text;
        self->body_line = 1;
        if (!check_headless(&how, why))
            return false;
    }
    self->body_end = find_body_end(self, row);
    return true;
}

bool layout_column(const trace_layout *self, const char *key, const char *name, size_t *column,
                   failure *why) {
    for (int loosely = 0; loosely < 2; loosely++)
        for (*column = 0; *column < self->header.count; ++*column)
            if ((loosely ? strcasecmp : strcmp)(self->header.cells[*column], name) == 0)
                return true;
    if (column_number(name, column) && *column < self->width)
        return true;
    char list[LIST_SIZE];
    if (!self->header.count)
        return fail_input(why,
                          "%s:%zu: '%s' names the column '%.60s', but the file has no header; "
                          "add one, or give the columns' numbers, from 1",
                          self->origin, self->body_line, key, name);
    return fail_input(why, "%s:%zu: '%s' names no column with '%.60s'; the columns are: %s",
                      self->origin, self->body_line - 1, key, name,
                      list_headings(&self->header, NULL, list));
}
