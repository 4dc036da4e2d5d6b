// Where a trace's values are in its text: the separator, the header, and the rows under it.
#pragma once
#include "base/error.h"
#include "radio/channel/trace/csv.h"

#include <stdint.h>

#define NO_COLUMN SIZE_MAX

typedef struct {
    const char *origin; // for messages
    char separator;
    size_t column;  // of the SNRs
    size_t width;   // of the header, or of the first row; 0 for one bare number on each line
    csv_row header; // empty when there is none
    const char *body, *body_end; // rows such as "Total" come after the end
    size_t body_line;
} trace_layout;

// `column` is the user's choice, or NULL. `row` is scratch space.
bool layout_find(trace_layout *self, const char *text, const char *column, csv_row *row,
                 failure *why);
// Splits a line of the body into the header's columns.
void layout_split(const trace_layout *self, const char *line, csv_row *row);
// The column with this heading, or with this number from 1. `key` is the setting that names it.
bool layout_column(const trace_layout *self, const char *key, const char *name, size_t *column,
                   failure *why);
// A row of the body that holds no sample: the header once more, or its units.
bool layout_is_heading(const trace_layout *self, const csv_row *row);
// Whether the cell says that there is no value, as "", "-", "NaN" and "#DIV/0!" do.
bool cell_is_missing(const char *cell);
