// The air at the destination, under superposition. It is channel emulation that the relay's process
// hosts, because the relay's signal is the last to be known. The source's share arrives with the
// destination's one noise on it; the signal adder adds the relay's word and sends the sum. The
// relay's decoder never sees these samples, and the destination never sees the two signals apart.
#pragma once
#include "schemes/superposition/interference_canceller.h"

// Zero it, then set the first field.
typedef struct {
    const interference_canceller *relay; // only to learn what the relay sends
    block_queue waiting;
} signal_adder;

void signal_adder_clear(signal_adder *self);
// Takes the block over.
void signal_adder_hear(signal_adder *self, block *share);
void signal_adder_update(signal_adder *self);
// Takes the job over, unless it is not the signal adder's: then it returns false.
bool signal_adder_job_done(signal_adder *self, job *work);
