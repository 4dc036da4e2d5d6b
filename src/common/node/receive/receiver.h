// The frames in flight at a relay or a destination.
#pragma once
#include "node/receive/frame_receiver.h"
#include "node/session/window.h"

enum { SNAPSHOT_SAMPLES = 2048 };

// The first samples of the last frame on one link, for the dashboard.
typedef struct {
    char sender[NAME_SIZE];
    uint64_t frame;
    channel_state channel;
    size_t count;
    int16_t samples[SNAPSHOT_SAMPLES];
} sample_snapshot;

// Zero it, then set the first four fields.
typedef struct {
    node_session *owner;
    void *context;
    // The goal of this frame is recovered or has failed, as `report` says.
    void (*concluded)(void *context, frame_receiver *frame, Wire__Report *report);
    // Its figures are final: the report goes to the recorder.
    void (*settled)(void *context, Wire__Report *report);
    frame_table frames;
    sample_snapshot *snapshots;
    size_t snapshot_count;
    bool watched; // someone has asked for samples
} receiver;

// Forgets every frame.
void receiver_clear(receiver *self);
void receiver_hear(receiver *self, const char *sender, Wire__Signal *signal);
// The signal for this frame's goal has arrived, and will be heard later.
void receiver_expect(receiver *self, uint64_t frame);
// This frame has left the source. A node that does not hear the source itself may have no other
// news of it, and must still say that it is lost.
void receiver_note_sent(receiver *self, uint64_t frame);
// The same for every frame below `horizon` that this node has promised.
void receiver_note_horizon(receiver *self, uint64_t horizon);
// A relay's signal has left, after it waited for the air.
void receiver_note_aired(receiver *self, uint64_t frame);
// For a signal that has already spent time inside this node.
void receiver_hear_since(receiver *self, const char *sender, Wire__Signal *signal,
                         int64_t arrived_ns);
void receiver_job_done(receiver *self, job *work);
// Follows the floor and, when peers have changed, stops waiting for those that are gone.
void receiver_update(receiver *self, bool peers);
void receiver_note_samples(receiver *self, const char *sender, uint64_t frame,
                           const radio_signal *signal);
// {"links": [{from, to, frame, snr_db, low, high, counts}]}, in units of the sent amplitude.
json_t *receiver_samples(receiver *self);
