// A run's results: the totals, the summary, the received data, and the files in a folder.
// run_totals.h does the counting, and journal.h the writing.
#pragma once
#include "dest/recorder/result_sink.h"
#include "dest/sink.h"
#include "measure/tally.h"
#include "network/timeline/timeline.h"

typedef struct results results;

typedef struct {
    timeline *history;  // with `stream`, it must outlive the results
    const char *folder; // NULL to write no files
    sink *stream;       // for UDP or TUN traffic; NULL to discard it
    bool simulated;
} results_setup;

// It checks that it can write, but changes nothing before a run begins.
results *results_create(const results_setup *setup, failure *why);
// After the result sink's end, waits for the disk and writes the summary. A daemon calls it when
// its event loop is over. For a simulation, the sink's end does it.
bool results_finish(results *self, failure *why);
void results_destroy(results *self);
const result_sink *results_sink(results *self);
const tally *results_totals(const results *self);
// A further field for the summary. It takes `value` over.
void results_annotate(results *self, const char *key, json_t *value);
// NULL before the result sink's end. It lives as long as the results.
json_t *results_summary(const results *self);
