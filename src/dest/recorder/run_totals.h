// What a run's records add up to, and the summary that is made of it.
#pragma once
#include "dest/recorder/transfer.h"
#include "measure/archive.h"
#include "measure/tally.h"
#include "network/timeline/timeline.h"

typedef struct {
    timeline *history; // NULL when it cannot be had; the summary then has no nodes and no theory
    bool simulated;
    const topology *first, *latest;
    column_list columns;
    tally *counts;
    frame_sampling sampling; // of the latest state
    recorded_part recorded;
    uint64_t rows_left_out; // frames that count here, but that a slow disk kept out of frames.csv
    transfer progress;
    json_t *outline;
} run_totals;

// Clear it in either case.
bool run_totals_init(run_totals *self, timeline *history, bool simulated, failure *why);
void run_totals_clear(run_totals *self);
// Forgets the records, and keeps the columns.
void run_totals_reset(run_totals *self);
// Makes `latest` and `sampling` those of the next record. Adding that does so too.
void run_totals_follow(run_totals *self, uint64_t frame);
void run_totals_add(run_totals *self, const frame_record *record);
// Saves all that the records have added, or loads it into totals that were just reset.
void run_totals_exchange(run_totals *self, archive *stored);
bool run_totals_sends_file(const run_totals *self);
// The summary so far. It has no theory, which takes time.
json_t *run_totals_status(const run_totals *self, const run_state *state);
json_t *run_totals_summary(const run_totals *self, const run_state *state);
