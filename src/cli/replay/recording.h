// One frame of a run's folder.
#pragma once
#include "measure/columns.h"
#include "measure/record.h"
#include "network/timeline/timeline.h"

#include <jansson.h>

#define FIRST_OUTAGE UINT64_MAX // or the first frame, in a run without one

// A frame's record, with the names of its figures.
typedef struct {
    frame_record *record;
    column_list columns;
} frame_row;

typedef struct {
    frame_row row;
    bool live;
    timeline *history;
    const topology *network; // at the frame
    bool relay_taken_down;   // as the row blames a relay that was absent
    json_t *summary;
} recording;

// Fills a zeroed recording. Clear it in either case.
bool recording_load(recording *self, const char *folder, uint64_t frame, failure *why);
void recording_clear(recording *self);
double row_figure(const frame_row *self, const char *column); // NaN when it is not known
void row_clear(frame_row *self);
