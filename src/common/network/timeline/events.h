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
} event_list;

// Fills an empty list from the list `events`, which may be NULL. `tree` is the state before
// them; it sets the pace by which `at_s` becomes a frame.
bool event_list_read(event_list *self, const document *events, const document *tree, failure *why);
// How many changes apply to this frame.
size_t event_list_count_until(const event_list *self, uint64_t frame);
// Takes the change over, puts it after all others of its frame, and returns its index.
size_t event_list_insert(event_list *self, timed_change item);
void event_list_remove(event_list *self, size_t index);
void event_list_free(event_list *self);
// As a list of `events`.
document *event_list_format(const event_list *self, const document *place);

// Refuses, with the blame on `change`, a state that a running testbed cannot move to.
bool check_continuity(const topology *before, const topology *after, const document *change,
                      failure *why);
