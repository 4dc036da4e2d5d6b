// A node's own threads for jobs. The oldest frame goes first, since later ones wait behind it.
#pragma once
#include "node/job.h"

#include <uv.h>

typedef struct workers workers;

// `done` gets each job back, on the loop's thread. Threads start when there is work for them.
workers *workers_create(uv_loop_t *loop, unsigned threads, void (*done)(void *context, job *work),
                        void *context);
// Waits for the running jobs and drops the rest. The loop frees the remainder as it runs on.
void workers_destroy(workers *self);
void workers_submit(workers *self, job *work);
// Jobs of another run, or of a frame below the floor, come back `skipped`.
void workers_follow(workers *self, uint64_t run, uint64_t floor);
