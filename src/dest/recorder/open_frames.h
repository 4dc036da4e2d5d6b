// The frames that are not yet recorded, and the rule that closes them. Each frame gets exactly one
// record, in the order of the frames, so only the oldest can close. It is in one of these states:
//
//   unsent     The source has not said `Sent`. The frame closes as `dropped` when the source says
//              so, or as lost to an absent node when the source promises a later frame. While the
//              source is dead, it closes as soon as it is due or a later frame is known to have
//              left.
//   awaited    It was sent, and some node has promised it but not reported on it.
//   complete   Every node has reported, or has no promise that covers the frame. It closes, and
//              frame_outcome.c turns the reports into its one outcome.
//
// A promise ends with its connection, so a dead node never holds a frame open. Only a node that
// stays connected and silent can, and after a minute the frame closes as `timeout`.
//
// An example: frame 7 is sent, dst reports that r1's bin was missing, and r1's connection closes
// before it reports. r1 has no promise now, so frame 7 is complete, and closes as `relay_down`.
// Frame 8 was delivered a moment earlier. It has waited, and closes next.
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
    int64_t origin_ns;        // when the run began; NEVER until a frame says
    int64_t oldest_since_ns;  // since when the oldest frame has held the others up; or NEVER
} open_frames;

// Forgets every frame, and goes on from this one.
void open_frames_reset(open_frames *self, uint64_t frame, double last_scheduled_ms);
// Takes the oldest frame to fall due at this time, unless the run's start is known.
void open_frames_assume_due(open_frames *self, int64_t due_ns);
// NULL for a frame that is recorded already, or too far ahead.
frame_reports *open_frames_open(open_frames *self, uint64_t frame);
void open_frames_note_dropped(open_frames *self, uint64_t from, uint64_t until);
// The oldest frame's record, for the caller to free; NULL while something may still come for it.
frame_record *open_frames_close_oldest(open_frames *self);
// When the oldest frame falls due; NEVER when frames keep no schedule, or it is not known.
int64_t open_frames_due_ns(const open_frames *self);
// The first frame after all that are known to have left, and the run's age when it is due.
uint64_t open_frames_horizon(const open_frames *self, int64_t *due_ns);
