// What the reader and the writer of frames.csv share.
#pragma once
#include "measure/frames_csv/frames_csv.h"

#include <stdio.h>

#define FIXED_HEADER                                                                             \
    "frame,outcome,cause,node,wrong,scheduled_ms,latency_ms,queue_ms,encode_ms,links_ms,relays_" \
    "ms,dest_ms,data_bytes"

// One file, open for reading.
typedef struct {
    FILE *file;
    column_list columns; // empty, as `rows_from` is 0, when not even the header is whole
    off_t rows_from;
    char *line;
    size_t capacity;
} csv_reader;

// Reads the header. Close the reader in either case.
bool csv_reader_open(csv_reader *self, const char *path, failure *why);
void csv_reader_close(csv_reader *self);
// Reads `line`, without its end. False when there is no further whole one.
bool csv_reader_next(csv_reader *self);
// Goes to a row that is at most a few pages before this frame's.
void csv_reader_approach(csv_reader *self, uint64_t frame);
// The frames of the first and the last row, and where the last whole row ends.
frame_range csv_reader_span(csv_reader *self, off_t *end);
// For the caller to free.
char *csv_part_path(const char *path, uint64_t first_frame);
