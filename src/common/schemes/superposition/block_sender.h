// The source under superposition: it lays each frame's word over the relay's word for the bin of
// the frame before, and ends each group with a closing block.
#pragma once
#include "schemes/superposition/block.h"

// Zero it, then set the first field.
typedef struct {
    member *owner;
    bin_recipe owed; // of the last frame, until its bin is on its way
} superposer;

void superposer_clear(superposer *self);
// Turns a frame's job into that of its block.
void superposer_prepare(superposer *self, job *work);
// Says which frame will be sent next, or NO_FRAME when none is in sight. Unless that frame's block
// carries the bin that is owed, a closing block does.
void superposer_expect(superposer *self, uint64_t frame);
bool superposer_is_closing(const job *work);
// A frame that opens a group pays for its closing block: this many symbols.
uint32_t superposer_closing_symbols(const job *work);
// Sends the job's block. Without `network_ready`, the destination's share bypasses the relay.
void superposer_transmit(superposer *self, const job *work, bool network_ready);
