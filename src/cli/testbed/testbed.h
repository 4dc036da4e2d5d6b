// A whole live run on this machine, with one daemon for each node.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>
#include <stdatomic.h>

typedef struct {
    timeline *history;
    const char *folder;           // for frames.csv, summary.json and topology.yaml; or NULL
    unsigned threads;             // of each daemon; 0 for their default
    uint64_t max_errors;          // stops soon after this many outages; 0 for no limit
    const atomic_bool *interrupt; // ends it early once set; may be NULL
    const char *label;            // starts the progress line; NULL for no such line
    char *const *settings;        // those that `history` was loaded with, NULL-ended; may be NULL
    char *const *monitor;         // the command line of a monitor to run beside it, or NULL
    bool resume;                  // goes on with the run that `folder` holds
    bool busy_poll;               // the daemons never sleep
} testbed_setup;

// As simulation_run. Call it from the main thread: the daemons end with the thread that starts
// them.
bool testbed_run(const testbed_setup *setup, json_t **summary, failure *why);
