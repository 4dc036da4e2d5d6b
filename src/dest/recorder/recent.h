// Totals over a run's last seconds. A few tallies that start a step apart take every record, and
// the oldest speaks; so the window slides in steps, and its memory does not grow with the pace.
#pragma once
#include "measure/tally.h"

enum { RECENT_STEPS = 5 };

// A zeroed window is empty.
typedef struct {
    tally *totals[RECENT_STEPS]; // a ring, by the step in which each starts
    int64_t step_ns;             // 0 for a second; the owner sets it
    int64_t origin_ns, step;
    frame_sampling sampling; // of the next records; the owner sets it
} recent_window;

void recent_add(recent_window *self, int64_t now_ns, const frame_record *record);
// The last 4 to 5 steps, or the time since the first call if that is less.
const tally *recent_totals(recent_window *self, int64_t now_ns, double *seconds);
// As tally_json, with `window_s`. Its rates count the time in which no frame came, too.
json_t *recent_json(recent_window *self, int64_t now_ns);
// It keeps its `step_ns`.
void recent_clear(recent_window *self);
