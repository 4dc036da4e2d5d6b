// The frames that are not yet recorded, and the rule for when the oldest can be.
#pragma once
#include "dest/recorder/csv_columns.h"
#include "dest/recorder/node_presence.h"
#include "node/receive/receiver.h"

// Zero it, set the first three fields, and call casebook_reset.
typedef struct {
    const receiver *own;
    attendance *present;
    column_list *columns;
    frame_table open;     // its floor is the next frame to record
    frame_range *dropped; // in order
    size_t dropped_count, dropped_capacity;
    figure_map map;
    double last_scheduled_ms; // of the frame before the floor
    int64_t oldest_since_ns;  // since when the oldest frame has held the others up; or NEVER
} casebook;

// Forgets every frame, and goes on from this one.
void casebook_reset(casebook *self, uint64_t frame, double last_scheduled_ms);
// NULL for a frame that is recorded already, or too far ahead.
dossier *casebook_open(casebook *self, uint64_t frame);
void casebook_note_dropped(casebook *self, uint64_t from, uint64_t until);
// The oldest frame's record, for the caller to free; NULL while something may still come for it.
frame_record *casebook_close_oldest(casebook *self);
// The first frame after all that are known to have left, and the run's age when it is due.
uint64_t casebook_horizon(const casebook *self, int64_t *due_ns);
