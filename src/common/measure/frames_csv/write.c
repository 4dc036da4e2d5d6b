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

enum { FLUSH_BYTES = 1 << 16, CELL_BYTES = 32, FIXED_CELLS = 16 };

struct frames_csv {
    char *path;
    const column_list *columns;
    size_t width; // how many of the columns the file has
    int file;
    off_t size; // up to the end of the last whole row
    char *buffer;
    size_t used, capacity;
};

static bool refuse(const frames_csv *self, failure *why) {
    return fail_run(why, "cannot write %s: %s", self->path, strerror(errno));
}

static void write_header(const frames_csv *self, FILE *out) {
    fputs(FIXED_HEADER, out);
    for (size_t i = 0; i < self->columns->count; i++)
        fprintf(out, ",%s", self->columns->names[i]);
    fputc('\n', out);
}

// Copies the old file's whole rows, with empty cells for the columns that it lacks.
static void copy_rows(const frames_csv *self, FILE *old, FILE *out) {
    char *line = NULL;
    size_t capacity = 0, cells = 0;
    if (getline(&line, &capacity, old) > (ssize_t)strlen(FIXED_HEADER))
        for (const char *c = line + strlen(FIXED_HEADER); *c; c++)
            cells += *c == ',';
    for (ssize_t length;
         (length = getline(&line, &capacity, old)) > 0 && line[length - 1] == '\n';) {
        fwrite(line, 1, (size_t)length - 1, out);
        for (size_t i = cells; i < self->columns->count; i++)
            fputc(',', out);
        fputc('\n', out);
    }
    free(line);
}

static bool rewrite(frames_csv *self, failure *why) {
    char *draft = string_format("%s.draft", self->path);
    FILE *old = fopen(self->path, "re"), *out = fopen(draft, "we");
    bool done = out != NULL;
    if (out) {
        write_header(self, out);
        if (old)
            copy_rows(self, old, out);
        done = !ferror(out) && !(old && ferror(old));
        done = fclose(out) == 0 && done && rename(draft, self->path) == 0;
    }
    if (!done) {
        refuse(self, why);
        unlink(draft);
    }
    if (old)
        fclose(old);
    free(draft);
    if (!done)
        return false;
    if (self->file >= 0)
        close(self->file);
    self->file = open(self->path, O_WRONLY | O_APPEND | O_CLOEXEC);
    self->size = self->file < 0 ? -1 : lseek(self->file, 0, SEEK_END);
    self->width = self->columns->count;
    return self->size >= 0 || refuse(self, why);
}

frames_csv *frames_csv_open(const char *path, const column_list *columns, failure *why) {
    frames_csv *self = NEW(frames_csv);
    *self = (frames_csv){.path = string_copy(path), .columns = columns, .file = -1};
    if (rewrite(self, why))
        return self;
    frames_csv_close(self);
    return NULL;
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
    if (self->width < self->columns->count && !(frames_csv_flush(self, why) && rewrite(self, why)))
        return false;
    size_t room = (FIXED_CELLS + self->width) * CELL_BYTES;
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
    for (size_t i = 0; i < self->width; i++)
        out = put_cell(out, i < record->figure_count ? record->figures[i] : NAN);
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
    free(self->buffer);
    free(self->path);
    free(self);
}
