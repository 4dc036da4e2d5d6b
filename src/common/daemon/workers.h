// Where a node's jobs run. The oldest frame goes first, since later ones wait behind it.
//
// A long job runs on one of the node's own threads. Handing it over and back takes two wake-ups,
// and that costs more than a short frame's decode. So jobs that have proved short run on the event
// loop, at the end of its turn, and as one batch when several are waiting.
#pragma once
#include "node/job.h"

#include <uv.h>

typedef struct workers workers;

// `done` gets each job back, on the loop's thread, and never from inside workers_submit. Threads
// start when there is work for them.
workers *workers_create(uv_loop_t *loop, unsigned threads, void (*done)(void *context, job *work),
                        void *context);
// Waits for the running jobs and drops the rest. The loop frees the remainder as it runs on.
void workers_destroy(workers *self);
void workers_submit(workers *self, job *work);
// Jobs of another run, or of a frame below the floor, come back `skipped`.
void workers_follow(workers *self, uint64_t run, uint64_t floor);
// Keeps the loop from sleeping, so that no message has to wake it.
void workers_poll_busily(workers *self);
