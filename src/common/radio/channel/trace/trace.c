// From the rows of a file to a log.
#include "radio/channel/trace/trace.h"

#include "base/memory.h"
#include "base/text.h"
#include "base/unpack.h"
#include "radio/channel/trace/link_column.h"
#include "radio/channel/trace/time_stamps.h"

#include <assert.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#define AS_MAP "'trace: {file: ..., "

typedef struct {
    const trace_options *options;
    trace_layout layout;
    csv_row row;
    size_t line;
    snr_log *log;
    size_t capacity;
    size_t filter_columns[TRACE_MAX_FILTERS];
    size_t time_column; // named by `time`, or else found to warn of; or NO_COLUMN
    time_stamps stamps;
    column_values *columns;
    size_t rows, chosen_rows;         // before and after `where`
    size_t empty_line, warned_line;   // in one column: the first since the last row, and of all
    size_t quoted_line, quoted_count; // likewise, the lines of "" since the last row
    size_t heading_line;              // of a first row that may be pandas' heading, or 0
    failure *why;
} log_reader;

static void warn(snr_log *log, char *text) {
    assert(log->warning_count < TRACE_MAX_WARNINGS);
    if (text)
        log->warnings[log->warning_count++] = text;
}

static bool find_columns(log_reader *self) {
    const trace_options *options = self->options;
    const csv_row *header = &self->layout.header;
    for (size_t i = 0; i < options->where_count; i++)
        if (!layout_column(&self->layout, "where", options->where[i].column,
                           &self->filter_columns[i], self->why))
            return false;
    self->time_column = NO_COLUMN;
    if (options->time &&
        !layout_column(&self->layout, "time", options->time, &self->time_column, self->why))
        return false;
    for (size_t i = header->count; !options->time && !options->ignores_time && i-- > 0;)
        if (i != self->layout.column &&
            csv_has_word(header->cells[i], WORDS("t", "time", "timestamp", "datetime", "seconds")))
            self->time_column = i;
    self->stamps.unit_s = options->time_unit_s
                              ? options->time_unit_s
                              : time_unit_of_heading(csv_cell(header, self->time_column));
    return true;
}

static bool is_chosen(const log_reader *self) {
    for (size_t i = 0; i < self->options->where_count; i++) {
        const char *cell = csv_cell(&self->row, self->filter_columns[i]);
        const char *wanted = self->options->where[i].value;
        double a, b; // 1 and 1.0 are the same, but two long serial numbers must not be rounded
        if (strcasecmp(cell, wanted) != 0 &&
            !(csv_number(cell, NULL, &a) && csv_number(wanted, NULL, &b) && a == b &&
              fabs(a) < 0x1p53))
            return false;
    }
    return true;
}

static bool check_shape(log_reader *self, const char *line) {
    csv_row *row = &self->row;
    if (row->unclosed)
        return fail_input(self->why, "a quotation mark is not closed; close or remove it");
    if (self->layout.width)
        return row->count <= self->layout.width ||
               fail_input(self->why,
                          "%zu cells under a %s of %zu; if a decimal comma is the cause, "
                          "write a point or separate the columns by semicolons",
                          row->count, self->layout.header.count ? "header" : "first row",
                          self->layout.width);
    char *cell = row->cells[0];
    for (size_t length = strlen(cell); length && strchr(",; \t", cell[length - 1]); length--)
        cell[length - 1] = '\0';
    double value;
    bool is_split = strpbrk(cell, ",;\t") ? line[strspn(line, " \t")] != '"'
                                          : strchr(cell, ' ') && !csv_number(cell, "dB", &value);
    return !is_split ||
           fail_input(self->why,
                      "'%s' may be several columns or have a decimal comma; add a header line "
                      "that names the column snr_db, or give its number: " AS_MAP "column: 2}'",
                      cell);
}

// A missing sample is NaN. Loggers also write values such as -999 and 2147483647 for one.
static bool read_snr(const log_reader *self, const char *cell, double *value) {
    bool is_number = csv_number(cell, "dB", value);
    if (is_number && fabs(*value) <= CHANNEL_SNR_LIMIT_DB)
        return true;
    if (!is_number && !cell_is_missing(cell))
        return fail_input(self->why, "'%s' is not an SNR; write a number of dB, such as 2.5", cell);
    char cause[CELL_SIZE + 80] = "the SNR's cell is empty";
    if (is_number)
        snprintf(cause, sizeof cause, "%g dB is out of range, which is -%d to %d dB", *value,
                 CHANNEL_SNR_LIMIT_DB, CHANNEL_SNR_LIMIT_DB);
    else if (*cell)
        snprintf(cause, sizeof cause, "'%s' is not an SNR", cell);
    *value = NAN;
    return self->options->missing != MISSING_REFUSE ||
           fail_input(self->why,
                      "%s. If the sample is missing, write " AS_MAP "missing: hold}' to repeat "
                      "the one before; 'skip' leaves it out, and 'outage' means no signal",
                      cause);
}

static bool add_sample(log_reader *self, const char *cell, const char *stamp) {
    snr_log *log = self->log;
    double value;
    if (log->count == TRACE_MAX_FRAMES)
        return fail_input(self->why, "a trace holds at most %d frames; shorten it",
                          TRACE_MAX_FRAMES);
    if (!read_snr(self, cell, &value))
        return false;
    if (isnan(value) && self->options->missing == MISSING_SKIP)
        return true;
    if (self->time_column != NO_COLUMN &&
        !time_stamps_add(&self->stamps, stamp, self->line, self->why)) {
        if (self->options->time)
            return false;
        self->time_column = NO_COLUMN; // it only had the name of one
    }
    log->snr_db = memory_grow(log->snr_db, log->count, &self->capacity, sizeof value);
    log->snr_db[log->count++] = value;
    return true;
}

// In one column, pandas writes a missing value as "", and a spreadsheet as an empty line. An empty
// line may be only a gap in the text, so it is no sample. Neither matters after the last value.
static void note_skipped_line(log_reader *self, const char *line) {
    line += strspn(line, " \t");
    if (self->layout.width > 1)
        return;
    if (*line == '\n' && self->rows && !self->empty_line)
        self->empty_line = self->line;
    if (strncmp(line, "\"\"", 2) == 0 && strchr("\n", line[2]) && !self->quoted_count++)
        self->quoted_line = self->line;
}

static bool add_quoted_gaps(log_reader *self) {
    for (; self->quoted_count; self->quoted_count--)
        if (!add_sample(self, "", ""))
            return fail_within(self->why, "%s:%zu", self->layout.origin, self->quoted_line);
    return true;
}

// pandas heads a column that has no name with its number, from 0, and writes SNRs with a point.
static void watch_for_heading(log_reader *self, const char *cell) {
    char heading[32];
    snprintf(heading, sizeof heading, "%zu", self->layout.column);
    if (self->rows == 1 && !self->layout.header.count && strcmp(cell, heading) == 0)
        self->heading_line = self->line;
    else if (!strchr(cell, '.') && !cell_is_missing(cell))
        self->heading_line = 0;
}

static bool read_row(log_reader *self, const char *line) {
    layout_split(&self->layout, line, &self->row);
    if (!self->row.unclosed && layout_is_heading(&self->layout, &self->row))
        return true;
    if (!check_shape(self, line))
        return false;
    self->rows++;
    self->warned_line = self->warned_line ? self->warned_line : self->empty_line;
    if (!is_chosen(self))
        return true;
    const char *cell = csv_cell(&self->row, self->layout.column);
    self->chosen_rows++;
    if (self->rows == 1 || self->heading_line)
        watch_for_heading(self, cell);
    link_column_add_row(self->columns, &self->layout, &self->row);
    return add_sample(self, cell, csv_cell(&self->row, self->time_column));
}

static bool read_rows(log_reader *self) {
    const trace_layout *layout = &self->layout;
    const char *row_end = layout->body;
    self->line = layout->body_line;
    for (const char *line = layout->body; line < layout->body_end;
         line = csv_next_line(line), self->line++) {
        if (line < row_end) // inside a quoted cell
            continue;
        if (csv_is_skipped(line)) {
            note_skipped_line(self, line);
            continue;
        }
        if (!add_quoted_gaps(self))
            return false;
        if (!read_row(self, line))
            return fail_within(self->why, "%s:%zu", layout->origin, self->line);
        row_end = self->row.end;
    }
    return self->options->missing == MISSING_REFUSE || add_quoted_gaps(self);
}

// Before the first sample there is none to hold, so that one stands in.
static bool fill_gaps(log_reader *self) {
    const trace_layout *layout = &self->layout;
    snr_log *log = self->log;
    size_t first = 0;
    while (first < log->count && isnan(log->snr_db[first]))
        first++;
    if (!self->rows)
        return fail_input(self->why, "%s:%zu: the trace is empty; write one SNR in dB on each line",
                          layout->origin, layout->body_line);
    if (!self->chosen_rows)
        return fail_input(self->why,
                          "%s: no row has the values of 'where'; its last row has "
                          "'%.60s: %s'",
                          layout->origin, self->options->where[0].column,
                          csv_cell(&self->row, self->filter_columns[0]));
    if (first == log->count)
        return fail_input(self->why,
                          "%s: the SNR is missing in all %zu rows; pick another "
                          "'column', or another file",
                          layout->origin, self->chosen_rows);
    for (size_t i = 0; i < log->count; i++)
        if (isnan(log->snr_db[i]))
            log->snr_db[i] = self->options->missing == MISSING_OUTAGE
                                 ? -CHANNEL_SNR_LIMIT_DB
                                 : log->snr_db[i < first ? first : i - 1];
    return true;
}

// A logger's clock may be set back a little. A longer way back means rows out of order.
static bool order_stamps(log_reader *self, double step) {
    double *seconds = self->stamps.seconds;
    bool warned = false;
    for (size_t i = 1; i < self->stamps.count; i++) {
        double back = seconds[i - 1] - seconds[i];
        if (back > 2 * step)
            return fail_input(self->why,
                              "%s:%u: the time goes back by %g s; sort the rows by "
                              "time, or pick one link's rows with 'where'",
                              self->layout.origin, self->stamps.lines[i], back);
        if (back > 0 && !warned)
            warn(self->log, string_format("%s:%u: the time goes back by %g s; such a row counts "
                                          "as if it had the time of the row before",
                                          self->layout.origin, self->stamps.lines[i], back));
        warned = warned || back > 0;
        seconds[i] = fmax(seconds[i], seconds[i - 1]);
    }
    return true;
}

// Rows with one stamp share the time up to the next stamp, since the stamps were rounded. The last
// stamp lasts for the usual step.
static bool place_rows_in_time(log_reader *self) {
    snr_log *log = self->log;
    const double *stamps = self->stamps.seconds;
    double step = time_stamps_step(&self->stamps), start = stamps[0];
    if (time_stamps_may_be_days(&self->stamps, step))
        return fail_input(self->why,
                          "%s:%u: the time %.12g may be a spreadsheet's date, which counts "
                          "days; add 'time_unit: days', or 'time_unit: s'",
                          self->layout.origin, self->stamps.lines[0], start);
    if (!order_stamps(self, step))
        return false;
    double last = stamps[log->count - 1];
    if (last == start && log->count > 1)
        return fail_input(self->why,
                          "%s: all rows have the same time in the column '%.60s'; name "
                          "another one as 'time', or remove that key",
                          self->layout.origin, self->options->time);
    log->seconds = NEW_ARRAY(double, log->count + 1);
    log->seconds[log->count] = last - start + step;
    log->rounding_s = 4 * DBL_EPSILON * fmax(fabs(start), fabs(last));
    for (size_t first = 0, end = 0; first < log->count; first = end) {
        while (end < log->count && stamps[end] == stamps[first])
            end++;
        double span = end < log->count ? stamps[end] - stamps[first] : step;
        for (size_t i = first; i < end; i++)
            log->seconds[i] =
                stamps[first] - start + span * (double)(i - first) / (double)(end - first);
    }
    return true;
}

static void warn_of_unused_times(log_reader *self) {
    const time_stamps *stamps = &self->stamps;
    const char *heading = csv_cell(&self->layout.header, self->time_column);
    double step = time_stamps_step(stamps);
    for (size_t i = 1; step > 0 && i < stamps->count; i++)
        if (fabs(stamps->seconds[i] - stamps->seconds[i - 1] - step) > step / 4) {
            warn(self->log,
                 string_format("%s:%u: the times in '%s' are uneven, but each row counts as one "
                               "frame; to follow them, write " AS_MAP "time: %s}'",
                               self->layout.origin, stamps->lines[i], heading, heading));
            return;
        }
    self->log->unused_time = step > 0 ? string_copy(heading) : NULL;
    self->log->unused_step_s = step;
}

static void warn_of_rows(log_reader *self) {
    const trace_layout *layout = &self->layout;
    warn(self->log, link_column_warning(self->columns, layout));
    if (self->warned_line)
        warn(self->log,
             string_format("%s:%zu: this empty line is not a frame, so later rows move up; "
                           "remove it, or write NaN there if a sample is missing",
                           layout->origin, self->warned_line));
    if (self->heading_line && self->rows > 1)
        warn(self->log,
             string_format(
                 "%s:%zu: this %zu counts as an SNR, but looks like a heading from pandas; "
                 "write snr_db in its place, or %zu.0 if it is an SNR",
                 layout->origin, self->heading_line, layout->column, layout->column));
    size_t shown = strcspn(layout->body_end, "\n");
    if (*layout->body_end)
        warn(self->log, string_format("%s:%zu: left out from here on, as a sum of the other rows: "
                                      "'%.*s'",
                                      layout->origin, self->line, shown < 60 ? (int)shown : 60,
                                      layout->body_end));
}

static bool read_log(log_reader *self, const char *text) {
    if (!layout_find(&self->layout, text, self->options->column, &self->row, self->why) ||
        !find_columns(self))
        return false;
    self->columns = link_column_start(&self->layout);
    if (!read_rows(self) || !fill_gaps(self))
        return false;
    warn_of_rows(self);
    if (self->options->time)
        return place_rows_in_time(self);
    if (self->time_column != NO_COLUMN)
        warn_of_unused_times(self);
    return true;
}

snr_log *snr_log_parse(const char *origin, const char *text, const trace_options *options,
                       failure *why) {
    snr_log *log = NEW(snr_log);
    log->origin = string_copy(origin);
    log_reader *reader = NEW(log_reader);
    reader->options = options;
    reader->layout.origin = origin;
    reader->log = log;
    reader->why = why;
    bool read = read_log(reader, text);
    time_stamps_clear(&reader->stamps);
    free(reader->columns);
    free(reader);
    if (read)
        return log;
    snr_log_destroy(log);
    return NULL;
}

snr_log *snr_log_read(const char *path, const trace_options *options, failure *why) {
    size_t size;
    char *bytes = file_read_unpacked(path, TRACE_MAX_BYTES, &size, why);
    char *text = bytes ? text_decode(path, bytes, size, why) : NULL;
    if (bytes && !text)
        fail_input(why, "%s is not a text file, or is damaged; save the table as CSV", path);
    free(bytes);
    snr_log *log = text ? snr_log_parse(path, text, options, why) : NULL;
    free(text);
    return log;
}

void snr_log_destroy(snr_log *self) {
    if (!self)
        return;
    for (size_t i = 0; i < self->warning_count; i++)
        free(self->warnings[i]);
    free(self->origin);
    free(self->snr_db);
    free(self->seconds);
    free(self->unused_time);
    free(self);
}
