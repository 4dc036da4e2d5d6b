// A receiver's front end under superposition. It takes each block apart and hands the two words to
// the receiver as if they had come on links of their own. It subtracts a bin's word only when this
// node has itself decoded that bin or its frame; otherwise the word stays in, as noise.
#pragma once
#include "node/receive/receiver.h"
#include "schemes/superposition/block.h"

// How a frame ended at this node.
typedef struct {
    bin_recipe recipe; // empty after a failure
    verdict failure;
    int64_t spent_ns;
} frame_outcome;

typedef struct frame_notes frame_notes;

// Zero it, then set the first field.
typedef struct {
    receiver *frames;
    block_queue waiting;
    frame_table notes;
    frame_notes *last_recorded; // the next block still carries its bin
} canceller;

// Forgets every frame.
void canceller_clear(canceller *self);
// Takes the block over; NULL is ignored.
void canceller_hear(canceller *self, block *heard);
// For a job with steps of its own; takes it over.
void canceller_job_done(canceller *self, job *done);
// Call it after receiver_update.
void canceller_update(canceller *self);
// Call it when a frame is concluded. It corrects the cause of a failure, in the report too.
void canceller_conclude(canceller *self, reception *frame, Wire__Report *report);
// False while this node may yet learn the frame's bin. `outcome` is only borrowed, until the next
// event.
bool canceller_recall(const canceller *self, uint64_t frame, frame_outcome *outcome);
