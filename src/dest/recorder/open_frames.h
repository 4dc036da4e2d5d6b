// The frames that are not yet recorded, and the rule for when the oldest can be.
#pragma once
#include "dest/recorder/csv_columns.h"
#include "dest/recorder/node_presence.h"
#include "node/receive/receiver.h"

// Zero it, set the first three fields, and call open_frames_reset.
typedef struct {
    const receiver *own;
    node_presence *present;
    column_list *columns;
    frame_table open;     // its floor is the next frame to record
    frame_range *dropped; // in order
    size_t dropped_count, dropped_capacity;
    column_map map;
    double last_scheduled_ms; // of the frame before the floor
    int64_t oldest_since_ns;  // since when the oldest frame has held the others up; or NEVER
} open_frames;

// Forgets every frame, and goes on from this one.
void open_frames_reset(open_frames *self, uint64_t frame, double last_scheduled_ms);
// NULL for a frame that is recorded already, or too far ahead.
frame_reports *open_frames_open(open_frames *self, uint64_t frame);
void open_frames_note_dropped(open_frames *self, uint64_t from, uint64_t until);
// The oldest frame's record, for the caller to free; NULL while something may still come for it.
frame_record *open_frames_close_oldest(open_frames *self);
// The first frame after all that are known to have left, and the run's age when it is due.
uint64_t open_frames_horizon(const open_frames *self, int64_t *due_ns);
