// The air at the destination, under superposition. It is channel emulation that the relay's process
// hosts, because the relay's signal is the last to be known. The source's share arrives with the
// destination's one noise on it; the medium adds the relay's word and sends the sum. The relay's
// decoder never sees these samples, and the destination never sees the two signals apart.
#pragma once
#include "schemes/superposition/interference_canceller.h"

// Zero it, then set the first field.
typedef struct {
    const canceller *relay; // only to learn what the relay sends
    block_queue waiting;
} medium;

void medium_clear(medium *self);
// Takes the block over.
void medium_hear(medium *self, block *share);
void medium_update(medium *self);
// Takes the job over, unless it is not the medium's: then it returns false.
bool medium_job_done(medium *self, job *work);
