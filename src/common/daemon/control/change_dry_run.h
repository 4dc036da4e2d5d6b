// Tries a change on a copy of the network. That builds its codes into the cache, which may take
// long, so that the real change only has to read them. Safe from any thread.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>

typedef struct {
    timeline *history;
    uint64_t frame;        // the present one
    char *const *settings; // of the command line, NULL-ended
    uint64_t events;       // from timed_events_digest
} change_dry_run;

// Stands for the file's `events`, and is 0 for none. `history` must have no live changes.
uint64_t timed_events_digest(timeline *history);

// {joining}: the relays that the change adds, unless it switches them off.
json_t *dry_run_change(const change_dry_run *self, const char *change, failure *why);
// {change, kept}: the change that leads to this file, and the settings that override the file.
// With `exact`, none do.
json_t *dry_run_file(const change_dry_run *self, const char *origin, const char *text, bool exact,
                     failure *why);
