// A receiver's front end under superposition. It takes each block apart and hands the two words to
// the receiver as if they had come on links of their own. It subtracts a bin's word only when this
// node has itself decoded that bin or its frame; otherwise the word stays in, as noise.
#pragma once
#include "node/receive/receiver.h"
#include "schemes/superposition/block.h"

// How a frame ended at this node.
typedef struct {
    known_relay_word relay_word; // empty after a failure
    outage_reason failure;
    int64_t spent_ns;
} known_frame;

typedef struct frame_notes frame_notes;

// Zero it, then set the first field.
typedef struct {
    receiver *frames;
    block_queue waiting;
    frame_table notes;
    frame_notes *last_recorded; // the next block still carries its bin
} interference_canceller;

// Forgets every frame.
void interference_canceller_clear(interference_canceller *self);
// Takes the block over; NULL is ignored.
void interference_canceller_hear(interference_canceller *self, block *heard);
// For a job with steps of its own; takes it over.
void interference_canceller_job_done(interference_canceller *self, job *done);
// Call it after receiver_update.
void interference_canceller_update(interference_canceller *self);
// Call it when a frame is concluded. It corrects the cause of a failure, in the report too.
void interference_canceller_conclude(interference_canceller *self, frame_receiver *frame,
                                     Wire__Report *report);
// False while this node may yet learn the frame's bin. `outcome` is only borrowed, until the next
// event.
bool interference_canceller_recall(const interference_canceller *self, uint64_t frame,
                                   known_frame *outcome);
