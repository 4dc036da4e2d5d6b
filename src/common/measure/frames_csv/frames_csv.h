// frames.csv: a row per frame. It is also the journal from which a restarted recorder carries on.
// Every cell is a number, a cause or a node's name, so nothing needs quoting.
#pragma once
#include "base/error.h"
#include "measure/columns.h"
#include "measure/record.h"

typedef struct frames_csv frames_csv;

// Calls `visit` for each whole row, having first filled the empty list `columns`. A last row that
// a crash cut off is passed over.
bool frames_csv_read(const char *path, column_list *columns,
                     void (*visit)(void *context, const frame_record *record), void *context,
                     failure *why);

// Appends to the file, whose columns must be the first of `columns`; creates it when it is absent.
// The list must outlive the writer, and may grow.
frames_csv *frames_csv_open(const char *path, const column_list *columns, failure *why);
// Buffers the row. When the list has grown, it first rewrites the file with the new columns.
bool frames_csv_add(frames_csv *self, const frame_record *record, failure *why);
// After a failure, such as a full disk, the file still ends with a whole row.
bool frames_csv_flush(frames_csv *self, failure *why);
void frames_csv_close(frames_csv *self);
