#include "measure/frames_csv/frames_csv.h"

#include "base/memory.h"
#include "measure/frames_csv/format.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

// Cuts the line end off; false when there is none.
static bool read_whole_line(FILE *file, char **line, size_t *capacity) {
    ssize_t length = getline(line, capacity, file);
    if (length <= 0 || (*line)[length - 1] != '\n')
        return false;
    (*line)[strcspn(*line, "\r\n")] = '\0';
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

static bool parse_number(char **rest, double *value) {
    char *cell = strsep(rest, ","), *end = cell;
    *value = cell && *cell ? strtod(cell, &end) : NAN;
    return cell && !*end;
}

static bool parse_row(char *rest, frame_record *record) {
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
    for (size_t i = 0; valid && i < record->figure_count; i++)
        valid = parse_number(&rest, &record->figures[i]);
    return valid && !rest;
}

bool frames_csv_read(const char *path, column_list *columns,
                     void (*visit)(void *context, const frame_record *record), void *context,
                     failure *why) {
    FILE *file = fopen(path, "re");
    if (!file)
        return fail_input(why, "cannot read %s: %s", path, strerror(errno));
    char *line = NULL;
    size_t capacity = 0, number = 1;
    bool valid = !read_whole_line(file, &line, &capacity) || parse_header(line, columns);
    frame_record *record = frame_record_create(0, columns->count);
    while (valid && read_whole_line(file, &line, &capacity)) {
        number++;
        valid = parse_row(line, record);
        if (valid)
            visit(context, record);
    }
    free(record);
    free(line);
    fclose(file);
    return valid ||
           fail_input(why, "%s:%zu: this line is not as bilayer wrote it; use the original file",
                      path, number);
}
