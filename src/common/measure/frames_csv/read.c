#include "measure/frames_csv/frames_csv.h"

#include "base/file.h"
#include "base/memory.h"
#include "measure/frames_csv/format.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

typedef struct {
    uint64_t from_frame;
    column_list *columns;
    frame_record *record;
    void (*visit)(void *context, const frame_record *record);
    void *context;
} row_visitor;

static bool parse_number(char **rest, double *value) {
    char *cell = strsep(rest, ","), *end = cell;
    *value = cell && *cell ? strtod(cell, &end) : NAN;
    return cell && !*end;
}

// `places` has the index in the record of each of the file's columns.
static bool parse_row(char *rest, const size_t *places, size_t count, frame_record *record) {
    double frame, wrong, bytes;
    if (!parse_number(&rest, &frame) || !(frame >= 0 && frame <= 0x1p53))
        return false;
    strsep(&rest, ","); // the outcome follows from the cause
    const char *cause = strsep(&rest, ","), *blamed = strsep(&rest, ",");
    bool valid = blamed && outage_reason_parse(cause, blamed, &record->reason) &&
                 parse_number(&rest, &wrong) && parse_number(&rest, &record->scheduled_ms) &&
                 parse_number(&rest, &record->latency_ms);
    for (stage s = 0; valid && s < STAGE_COUNT; s++)
        valid = parse_number(&rest, &record->stage_ms[s]);
    if (!valid || !parse_number(&rest, &bytes) || !(bytes >= 0 && bytes <= UINT32_MAX))
        return false;
    record->frame = (uint64_t)frame;
    record->wrong = wrong == 1;
    record->data_bytes = (uint32_t)bytes;
    for (size_t i = 0; valid && i < count; i++)
        valid = parse_number(&rest, &record->figures[places[i]]);
    return valid && !rest;
}

static size_t number_of_last_line(csv_reader *reader) {
    off_t end = ftello(reader->file);
    size_t number = 0;
    rewind(reader->file);
    while (ftello(reader->file) < end && csv_reader_next(reader))
        number++;
    return number;
}

static bool visit_rows(const row_visitor *self, csv_reader *reader, const char *path,
                       failure *why) {
    size_t count = reader->columns.count, *places = NEW_ARRAY(size_t, count);
    for (size_t i = 0; i < count; i++)
        places[i] = columns_add(self->columns, reader->columns.names[i]);
    bool valid = self->columns->count == self->record->figure_count ||
                 fail_input(why, "%s has changed while it was read; try again", path);
    csv_reader_approach(reader, self->from_frame);
    while (valid && csv_reader_next(reader)) {
        if (!parse_row(reader->line, places, count, self->record))
            valid = fail_input(
                why, "%s:%zu: this line is not as bilayer wrote it; use the original file", path,
                number_of_last_line(reader));
        else if (self->record->frame >= self->from_frame)
            self->visit(self->context, self->record);
    }
    free(places);
    return valid;
}

static bool read_part(row_visitor *self, const char *path, failure *why) {
    csv_reader reader;
    self->record = frame_record_create(0, self->columns->count);
    bool done = csv_reader_open(&reader, path, why) && visit_rows(self, &reader, path, why);
    csv_reader_close(&reader);
    free(self->record);
    return done;
}

static bool add_columns(const char *path, column_list *columns, failure *why) {
    csv_reader reader;
    bool opened = csv_reader_open(&reader, path, why);
    for (size_t i = 0; i < reader.columns.count; i++)
        columns_add(columns, reader.columns.names[i]);
    csv_reader_close(&reader);
    return opened;
}

bool frames_csv_read_from(const char *path, uint64_t frame, column_list *columns,
                          void (*visit)(void *context, const frame_record *record), void *context,
                          failure *why) {
    size_t earlier;
    frames_csv_part *parts = frames_csv_earlier_parts(path, &earlier);
    // A crash may have come between the end of one part and the start of the next.
    size_t count = earlier + (!earlier || file_exists(path));
    row_visitor visitor = {frame, columns, NULL, visit, context};
    bool done = true;
    for (size_t i = 0; done && i < count; i++)
        done = add_columns(i < earlier ? parts[i].path : path, columns, why);
    for (size_t i = 0; done && i < count; i++)
        done = read_part(&visitor, i < earlier ? parts[i].path : path, why);
    frames_csv_parts_free(parts, earlier);
    return done;
}

bool frames_csv_read(const char *path, column_list *columns,
                     void (*visit)(void *context, const frame_record *record), void *context,
                     failure *why) {
    return frames_csv_read_from(path, 0, columns, visit, context, why);
}
