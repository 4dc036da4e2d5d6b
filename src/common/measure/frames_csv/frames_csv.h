// frames.csv: a row per frame. It is also the journal from which a restarted recorder continues.
// Every cell is a number, a cause or a node's name, so nothing needs quoting.
//
// A long run may have *parts*. The newest rows are always in frames.csv. Earlier ones are beside it
// in frames-N.csv, where N is the part's first frame. Each part has a header of its own. `path`
// below is that of frames.csv, and stands for all the parts.
#pragma once
#include "base/error.h"
#include "measure/columns.h"
#include "measure/record.h"

typedef struct frames_csv frames_csv;

// Calls `visit` for each whole row, having first added the file's columns to `columns`. A last row
// that a crash cut off is passed over.
bool frames_csv_read(const char *path, column_list *columns,
                     void (*visit)(void *context, const frame_record *record), void *context,
                     failure *why);
// The same from this frame on. The earlier rows are not read.
bool frames_csv_read_from(const char *path, uint64_t frame, column_list *columns,
                          void (*visit)(void *context, const frame_record *record), void *context,
                          failure *why);
// From the first row's frame to after the last row's; empty without rows. It reads only the ends.
frame_range frames_csv_span(const char *path);

typedef struct {
    char *path;
    uint64_t first_frame, bytes;
} frames_csv_part;

// The parts before frames.csv, oldest first.
frames_csv_part *frames_csv_earlier_parts(const char *path, size_t *count);
void frames_csv_parts_free(frames_csv_part *parts, size_t count);

// Appends to the file, or creates it. The list must outlive the writer, and may grow. No call takes
// time or space in proportion to the rows so far.
frames_csv *frames_csv_open(const char *path, const column_list *columns, failure *why);
// Buffers the row. For new columns it rewrites a small file, and begins a new part after a large.
bool frames_csv_add(frames_csv *self, const frame_record *record, failure *why);
// Keeps all parts within `max_bytes`, unless that is 0, by removing the oldest. It keeps the rows
// from `needed_frame` on in any case.
void frames_csv_limit(frames_csv *self, uint64_t max_bytes, uint64_t needed_frame);
// No row is longer than this.
size_t frames_csv_row_bytes(size_t column_count);
// After a failure, such as a full disk, the file still ends with a whole row.
bool frames_csv_flush(frames_csv *self, failure *why);
void frames_csv_close(frames_csv *self);
