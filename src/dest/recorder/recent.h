// Totals over a run's last seconds. A few tallies that start a second apart take every record, and
// the oldest speaks; so the window slides in steps, and its memory does not grow with the pace.
#pragma once
#include "measure/tally.h"

enum { RECENT_SECONDS = 5 };

// A zeroed window is empty.
typedef struct {
    tally *totals[RECENT_SECONDS]; // a ring, by the second in which each starts
    int64_t origin_ns, second;
    frame_sampling sampling; // of the next records; the owner sets it
} recent_window;

void recent_add(recent_window *self, int64_t now_ns, const frame_record *record);
// The last 4 to 5 seconds, or the time since the first call if that is less.
const tally *recent_totals(recent_window *self, int64_t now_ns, double *seconds);
// As tally_json, with `window_s`. Its rates count the time in which no frame came, too.
json_t *recent_json(recent_window *self, int64_t now_ns);
void recent_clear(recent_window *self);
