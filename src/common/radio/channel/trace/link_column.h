// Finds the column that tells several links' rows apart, in a log that is read as one link's.
#pragma once
#include "radio/channel/trace/layout.h"

typedef struct column_values column_values;

// One for each of the header's columns. Release them with free().
column_values *link_column_start(const trace_layout *layout);
void link_column_add_row(column_values *all, const trace_layout *layout, const csv_row *row);
// The text of a warning for the caller to free, or NULL when there is no such column.
char *link_column_warning(const column_values *all, const trace_layout *layout);
