#include "measure/frames_csv/frames_csv.h"

#include "base/file.h"
#include "base/memory.h"
#include "measure/frames_csv/format.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    FLUSH_BYTES = 1 << 16,
    CELL_BYTES = 32,
    FIXED_CELLS = 16,
    REWRITTEN_BYTES = 4 << 20, // up to this size, a new column keeps the rows in one file
    PARTS_IN_LIMIT = 8,
};

struct frames_csv {
    char *path;
    const column_list *columns;
    size_t known_columns; // how many of those are in the header
    column_list header;
    size_t *places;      // in `columns`, of each name in the header
    size_t exact_column; // in the header: that of the weights, which may be tiny
    int file;
    off_t size; // up to the end of the last whole row
    bool has_rows;
    uint64_t first_frame; // of this part, once it has rows
    uint64_t max_bytes, needed_frame;
    char *buffer;
    size_t used, capacity;
};

static bool refuse(const frames_csv *self, failure *why) {
    return fail_run(why, "cannot write %s: %s", self->path, strerror(errno));
}

static void follow_columns(frames_csv *self) {
    for (; self->known_columns < self->columns->count; self->known_columns++)
        columns_add(&self->header, self->columns->names[self->known_columns]);
    self->places = memory_resize(self->places, self->header.count, sizeof *self->places);
    for (size_t i = 0; i < self->header.count; i++)
        self->places[i] = columns_find(self->columns, self->header.names[i]);
    self->exact_column = columns_find(&self->header, "weight");
}

// Copies the file's rows, with empty cells for the columns that it lacks.
static bool copy_rows(const frames_csv *self, FILE *out) {
    csv_reader old;
    failure ignored; // the caller reports errno
    bool opened = csv_reader_open(&old, self->path, &ignored);
    while (opened && csv_reader_next(&old)) {
        fputs(old.line, out);
        for (size_t i = old.columns.count; i < self->header.count; i++)
            fputc(',', out);
        fputc('\n', out);
    }
    bool copied = opened && !ferror(old.file);
    csv_reader_close(&old);
    return copied;
}

static bool write_draft(const frames_csv *self, const char *draft, bool with_rows) {
    FILE *out = fopen(draft, "we");
    if (!out)
        return false;
    fputs(FIXED_HEADER, out);
    for (size_t i = 0; i < self->header.count; i++)
        fprintf(out, ",%s", self->header.names[i]);
    fputc('\n', out);
    bool written = (!with_rows || copy_rows(self, out)) && !ferror(out);
    return fclose(out) == 0 && written;
}

static bool open_end(frames_csv *self, failure *why) {
    if (self->file >= 0)
        close(self->file);
    self->file = open(self->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    self->size = self->file < 0 ? -1 : lseek(self->file, 0, SEEK_END);
    return self->size >= 0 || refuse(self, why);
}

static void remove_oldest_parts(const frames_csv *self) {
    size_t count;
    frames_csv_part *parts = frames_csv_earlier_parts(self->path, &count);
    uint64_t bytes = self->max_bytes / PARTS_IN_LIMIT; // what frames.csv may grow to
    for (size_t i = 0; i < count; i++)
        bytes += parts[i].bytes;
    for (size_t i = 0; i < count && bytes > self->max_bytes; i++) {
        uint64_t end = i + 1 < count ? parts[i + 1].first_frame : self->first_frame;
        if (end > self->needed_frame || (i + 1 == count && !self->has_rows) ||
            unlink(parts[i].path) != 0)
            break;
        bytes -= parts[i].bytes;
    }
    frames_csv_parts_free(parts, count);
}

// Gives frames.csv the present header. Its rows stay in it, or become a part of their own.
static bool start_again(frames_csv *self, bool keeps_rows, failure *why) {
    char *draft = string_format("%s.draft", self->path),
         *part = csv_part_path(self->path, self->first_frame);
    bool done = write_draft(self, draft, self->has_rows && keeps_rows) &&
                (keeps_rows || rename(self->path, part) == 0) && rename(draft, self->path) == 0;
    if (!done) {
        refuse(self, why);
        unlink(draft);
    }
    free(draft);
    free(part);
    self->has_rows = self->has_rows && keeps_rows;
    if (done && self->max_bytes)
        remove_oldest_parts(self);
    return done && open_end(self, why);
}

// Takes the file as it is, but for a last row that a crash cut off.
static bool carry_on(frames_csv *self, failure *why) {
    csv_reader old;
    off_t end = 0;
    bool opened = csv_reader_open(&old, self->path, why);
    frame_range span = opened ? csv_reader_span(&old, &end) : (frame_range){0};
    self->has_rows = span.until > 0;
    self->first_frame = span.from;
    for (size_t i = 0; self->has_rows && i < old.columns.count; i++)
        columns_add(&self->header, old.columns.names[i]);
    csv_reader_close(&old);
    return opened && (truncate(self->path, end) == 0 || refuse(self, why)) && open_end(self, why);
}

static bool fit_header(frames_csv *self, failure *why) {
    size_t before = self->header.count;
    follow_columns(self);
    if (self->has_rows && self->header.count == before)
        return true;
    if (!frames_csv_flush(self, why))
        return false;
    bool small = self->size <= REWRITTEN_BYTES && !self->max_bytes;
    return start_again(self, small || !self->has_rows, why);
}

frames_csv *frames_csv_open(const char *path, const column_list *columns, failure *why) {
    frames_csv *self = NEW(frames_csv);
    *self = (frames_csv){.path = string_copy(path), .columns = columns, .file = -1};
    if ((!file_exists(path) || carry_on(self, why)) && fit_header(self, why))
        return self;
    frames_csv_close(self);
    return NULL;
}

void frames_csv_limit(frames_csv *self, uint64_t max_bytes, uint64_t needed_frame) {
    self->max_bytes = max_bytes;
    self->needed_frame = needed_frame;
    if (max_bytes)
        remove_oldest_parts(self);
}

size_t frames_csv_row_bytes(size_t column_count) {
    return (FIXED_CELLS + column_count) * CELL_BYTES;
}

// Six decimals, without trailing zeros. printf would take longer than a short frame's decode.
static char *put_cell(char *out, double value) {
    *out++ = ',';
    if (!(fabs(value) < 1e12))
        return isnan(value) ? out : out + snprintf(out, CELL_BYTES - 1, "%.15g", value);
    uint64_t millionths = (uint64_t)llround(fabs(value) * 1e6);
    if (value < 0 && millionths)
        *out++ = '-';
    char digits[24];
    int count = 0, skipped = 0;
    for (; millionths || count < 7; millionths /= 10)
        digits[count++] = (char)('0' + millionths % 10);
    while (skipped < 6 && digits[skipped] == '0')
        skipped++;
    while (count-- > skipped) {
        if (count == 5)
            *out++ = '.';
        *out++ = digits[count];
    }
    return out;
}

bool frames_csv_add(frames_csv *self, const frame_record *record, failure *why) {
    if (self->known_columns < self->columns->count && !fit_header(self, why))
        return false;
    size_t room = frames_csv_row_bytes(self->header.count);
    if (self->max_bytes && self->has_rows &&
        (uint64_t)self->size + self->used + room > self->max_bytes / PARTS_IN_LIMIT &&
        !(frames_csv_flush(self, why) && start_again(self, false, why)))
        return false;
    if (!self->has_rows)
        self->first_frame = record->frame;
    self->has_rows = true;
    self->buffer = memory_grow(self->buffer, self->used + room, &self->capacity, 1);
    char *out = self->buffer + self->used;
    outage_cause cause = record->reason.cause;
    out += snprintf(out, room, "%" PRIu64 ",%s,%s,%s,%d", record->frame,
                    cause == CAUSE_NONE ? "delivered" : "outage", cause_name(cause),
                    record->reason.blamed, record->wrong);
    out = put_cell(put_cell(out, record->scheduled_ms), record->latency_ms);
    for (stage s = 0; s < STAGE_COUNT; s++)
        out = put_cell(out, record->stage_ms[s]);
    out = put_cell(out, record->data_bytes);
    for (size_t i = 0; i < self->header.count; i++) {
        size_t place = self->places[i];
        double value = place < record->figure_count ? record->figures[place] : NAN;
        out = i == self->exact_column && !isnan(value)
                  ? out + snprintf(out, CELL_BYTES, ",%.17g", value)
                  : put_cell(out, value);
    }
    *out++ = '\n';
    self->used = (size_t)(out - self->buffer);
    return self->used < FLUSH_BYTES || frames_csv_flush(self, why);
}

bool frames_csv_flush(frames_csv *self, failure *why) {
    size_t used = self->used;
    self->used = 0;
    if (file_write_all(self->file, self->buffer, used)) {
        self->size += (off_t)used;
        return true;
    }
    refuse(self, why);
    if (ftruncate(self->file, self->size) != 0)
        failure_prefix(why, "the last row may be cut off");
    return false;
}

void frames_csv_close(frames_csv *self) {
    if (!self)
        return;
    if (self->file >= 0)
        close(self->file);
    columns_clear(&self->header);
    free(self->places);
    free(self->buffer);
    free(self->path);
    free(self);
}
