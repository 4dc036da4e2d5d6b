// The averaging windows from which a dashboard's user chooses: the last 5 seconds, two longer
// windows, and all frames since a reset. They are apart from the run's totals, which no reset
// touches.
#pragma once
#include "dest/recorder/recent.h"
#include "dest/recorder/run_totals.h"

enum { LONGER_WINDOWS = 2 };

// A zeroed one is empty.
typedef struct {
    recent_window recent, longer[LONGER_WINDOWS], since_reset;
    bool watched; // each window costs time for every frame, so the longer ones wait for a reader
    uint64_t reset_frame;
    int64_t reset_unix_ms; // 0 without a reset
} averaging;

// `totals` must have followed the record's frame.
void averaging_add(averaging *self, const run_totals *totals, const frame_record *record);
// Empties all windows. The totals' next frame is the first that they count.
void averaging_reset(averaging *self, const run_totals *totals);
// Adds `recent` and `reset` to a status.
void averaging_describe(averaging *self, const run_totals *totals, json_t *status);
// {30s, 5min}, and after a reset `since_reset`; each is like `recent`. The first call starts the
// first two.
json_t *averaging_windows(averaging *self, const run_totals *totals);
// For a new run, or for the end.
void averaging_clear(averaging *self);
