// Finding the parts of a run's rows, and a frame's place in one.
#include "base/memory.h"
#include "measure/frames_csv/format.h"

#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>

enum { SCAN_BYTES = 16 << 10 };

char *csv_part_path(const char *path, uint64_t first_frame) {
    return string_format("%.*s-%012" PRIu64 ".csv", (int)(strlen(path) - strlen(".csv")), path,
                         first_frame);
}

static int compare_parts(const void *left, const void *right) {
    const frames_csv_part *a = left, *b = right;
    return (a->first_frame > b->first_frame) - (a->first_frame < b->first_frame);
}

static bool find_part(const char *path, const char *name, frames_csv_part *part) {
    const char *dash = strrchr(name, '-');
    if (!dash)
        return false;
    part->first_frame = strtoull(dash + 1, NULL, 10);
    part->path = csv_part_path(path, part->first_frame);
    const char *slash = strrchr(part->path, '/');
    struct stat facts;
    if (strcmp(slash ? slash + 1 : part->path, name) != 0 || stat(part->path, &facts) != 0) {
        free(part->path);
        return false;
    }
    part->bytes = (uint64_t)facts.st_size;
    return true;
}

frames_csv_part *frames_csv_earlier_parts(const char *path, size_t *count) {
    char *folder = string_copy(path);
    DIR *listing = opendir(dirname(folder));
    free(folder);
    size_t capacity = 0;
    frames_csv_part *parts = memory_grow(NULL, *count = 0, &capacity, sizeof *parts);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        parts = memory_grow(parts, *count, &capacity, sizeof *parts);
        *count += find_part(path, entry->d_name, &parts[*count]);
    }
    if (listing)
        closedir(listing);
    qsort(parts, *count, sizeof *parts, compare_parts);
    return parts;
}

void frames_csv_parts_free(frames_csv_part *parts, size_t count) {
    for (size_t i = 0; i < count; i++)
        free(parts[i].path);
    free(parts);
}

bool csv_reader_next(csv_reader *self) {
    ssize_t length = getline(&self->line, &self->capacity, self->file);
    if (length <= 0 || self->line[length - 1] != '\n')
        return false;
    self->line[strcspn(self->line, "\r\n")] = '\0';
    return true;
}

static bool parse_header(char *line, column_list *columns) {
    if (strncmp(line, FIXED_HEADER, strlen(FIXED_HEADER)) != 0)
        return false;
    char *rest = line + strlen(FIXED_HEADER);
    if (*strsep(&rest, ","))
        return false;
    while (rest)
        columns_add(columns, strsep(&rest, ","));
    return true;
}

bool csv_reader_open(csv_reader *self, const char *path, failure *why) {
    *self = (csv_reader){.file = fopen(path, "re")};
    if (!self->file)
        return fail_input(why, "cannot read %s: %s", path, strerror(errno));
    if (!csv_reader_next(self))
        return true;
    self->rows_from = ftello(self->file);
    return parse_header(self->line, &self->columns) ||
           fail_input(why, "%s:1: this line is not as bilayer wrote it; use the original file",
                      path);
}

void csv_reader_close(csv_reader *self) {
    if (self->file)
        fclose(self->file);
    columns_clear(&self->columns);
    free(self->line);
}

// Rows are in the order of their frames, so this is a binary search. `low` is the start of a row.
void csv_reader_approach(csv_reader *self, uint64_t frame) {
    fseeko(self->file, 0, SEEK_END);
    off_t low = self->rows_from, high = ftello(self->file);
    while (high - low > SCAN_BYTES) {
        off_t middle = low + (high - low) / 2;
        fseeko(self->file, middle, SEEK_SET);
        off_t row = csv_reader_next(self) ? ftello(self->file) : high;
        if (row < high && csv_reader_next(self) && strtoull(self->line, NULL, 10) < frame)
            low = row;
        else
            high = middle;
    }
    fseeko(self->file, low, SEEK_SET);
}

frame_range csv_reader_span(csv_reader *self, off_t *end) {
    frame_range span = {0};
    fseeko(self->file, *end = self->rows_from, SEEK_SET);
    if (!csv_reader_next(self))
        return span;
    span.from = strtoull(self->line, NULL, 10);
    csv_reader_approach(self, UINT64_MAX);
    for (; csv_reader_next(self); *end = ftello(self->file))
        span.until = strtoull(self->line, NULL, 10) + 1;
    return span;
}

frame_range frames_csv_span(const char *path) {
    size_t count;
    frames_csv_part *parts = frames_csv_earlier_parts(path, &count);
    frame_range all = {0};
    for (size_t i = 0; i <= count; i++) {
        csv_reader reader;
        failure ignored; // reading the rows reports it
        off_t end;
        frame_range span = csv_reader_open(&reader, i < count ? parts[i].path : path, &ignored)
                               ? csv_reader_span(&reader, &end)
                               : (frame_range){0};
        csv_reader_close(&reader);
        if (span.until)
            all = (frame_range){all.until ? all.from : span.from, span.until};
    }
    frames_csv_parts_free(parts, count);
    return all;
}
