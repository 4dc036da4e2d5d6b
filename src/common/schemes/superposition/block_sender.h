// The source under superposition: it lays each frame's word over the relay's word for the bin of
// the frame before, and ends each group with a closing block.
#pragma once
#include "schemes/superposition/block.h"

// Zero it, then set the first field.
typedef struct {
    node_session *owner;
    known_relay_word owed; // of the last frame, until its bin is on its way
} block_sender;

void block_sender_clear(block_sender *self);
// Turns a frame's job into that of its block.
void block_sender_prepare(block_sender *self, job *work);
// Says which frame will be sent next, or NO_FRAME when none is in sight. Unless that frame's block
// carries the bin that is owed, a closing block does.
void block_sender_expect(block_sender *self, uint64_t frame);

// Sends the job's block. Without `network_ready`, the destination's share bypasses the relay.
void block_sender_transmit(block_sender *self, const job *work, bool network_ready);
