// The `events` of a topology file, and what no change during a run may touch. Private to this
// folder.
#pragma once
#include "network/topology.h"

typedef struct {
    uint64_t frame;
    document *change;
    bool live;
} timed_change;

typedef struct {
    timed_change *items; // in the order in which they apply
    size_t count, capacity;
} schedule;

// Fills an empty schedule from the list `events`, which may be NULL. `tree` is the state before
// them; it sets the pace by which `at_s` becomes a frame.
bool schedule_read(schedule *self, const document *events, const document *tree, failure *why);
// How many changes apply to this frame.
size_t schedule_count_until(const schedule *self, uint64_t frame);
// Takes the change over, puts it after all others of its frame, and returns its index.
size_t schedule_insert(schedule *self, timed_change item);
void schedule_remove(schedule *self, size_t index);
void schedule_free(schedule *self);
// As a list of `events`.
document *schedule_format(const schedule *self, const document *place);

// Refuses, with the blame on `change`, a state that a running testbed cannot move to.
bool check_continuity(const topology *before, const topology *after, const document *change,
                      failure *why);
