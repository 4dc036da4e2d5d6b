// Hands stretches of a run to threads, and puts their records back in order.
#pragma once
#include "dest/recorder/results.h"
#include "sim/simulation.h"

typedef struct collector collector;

// Frames that one virtual network simulates, with their records so far.
typedef struct stretch stretch;
struct stretch {
    uint64_t first_frame, end_frame;
    frame_record **records;
    size_t count, capacity;
    stretch *next;
};

typedef struct {
    const simulation_setup *run;
    results *kept;
    uint64_t frames;         // NO_FRAME for no end
    uint64_t stretch_frames; // NO_FRAME when frames affect each other, so there is one stretch
    recorded_part earlier;
    record_watcher watcher; // zeroed for none
} collector_setup;

collector *collector_create(const collector_setup *setup);
void collector_destroy(collector *self);
// False when there is no more to do.
bool collector_assign(collector *self, stretch *work);
// Takes the stretch's records, and moves its first frame past them. False when the run is over.
bool collector_hand_in(collector *self, stretch *work);
bool collector_is_over(const collector *self);
// Ends the run. Only the first failure is kept.
void collector_fail(collector *self, const failure *why);
// For when the threads have ended. `ended` says that the run came to its end or its error count.
bool collector_outcome(const collector *self, bool *ended, failure *why);
