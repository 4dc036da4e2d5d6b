// sim/ drives the same roles as the daemons do, in virtual time and on all cores.
//
// A whole run in virtual time. Its records are the same at any number of threads.
#pragma once
#include "measure/record.h"
#include "network/timeline/timeline.h"

#include <jansson.h>
#include <stdatomic.h>

typedef struct {
    timeline *history;
    const char *folder; // for frames.csv, summary.json and topology.yaml; or NULL
    unsigned threads;
    uint64_t max_errors; // ends with the frame that makes this many outages; 0 for no limit
    const atomic_bool *interrupt; // ends it early once set; may be NULL
    const char *label;            // starts the progress line; NULL for no such line
    // The folder can only hold this same run. Where its frames are independent, it carries on after
    // those that an earlier call with this flag has recorded.
    bool resume;
    // Ends once the outage's interval is reliable and within this share of the rate; 0 for never.
    double precision;
    bool rare; // a pilot first finds the `tilt` that favours outage, and the frames are weighted
} simulation_setup;

typedef struct {
    void *context;
    void (*see)(void *context, const frame_record *record);
} record_watcher;

// `*summary` is the caller's to release. A run that failed, as when a file arrived incomplete,
// may have one too; else it is NULL.
bool simulation_run(const simulation_setup *setup, json_t **summary, failure *why);
// Makes no summary, but shows each record to the watcher: in order, and one at a time.
bool simulation_watch(const simulation_setup *setup, record_watcher watcher, failure *why);
