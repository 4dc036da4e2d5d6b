// A recorded frame, sent again through the roles' own logic.
#pragma once
#include "cli/replay/recording.h"
#include "node/job.h"

#include <stdio.h>

typedef struct {
    frame_row row;
    uint8_t *payload;
    job **attempts; // copies of the frame's decodes before they ran, in their order
    size_t attempt_count, capacity;
    workspace *tools;
} rerun;

// Fills a zeroed rerun. Clear it in either case, and before the recording.
bool rerun_frame(rerun *self, const recording *original, failure *why);
void rerun_clear(rerun *self);

// Decodes the attempt once more, and describes it with each iteration.
json_t *attempt_trace(const rerun *self, const job *attempt);
// The samples that the attempt has from this node, as the word's sender or as a relay, or NULL.
const radio_signal *attempt_signal(const job *attempt, int sender);
// Writes those samples as STEM.sigmf-data and STEM.sigmf-meta.
bool attempt_export(const job *attempt, int sender, const char *stem, failure *why);
// Sets `matches`, `compared`, `differences` and `notes` in the outcome.
void rerun_compare(const rerun *self, const recording *original, json_t *outcome);
// The verdict, then each attempt. Those of `node`, which may be NULL, come with every iteration.
void replay_print(const json_t *outcome, const char *node, FILE *out);
