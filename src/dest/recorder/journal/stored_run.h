// A results folder as a later process finds it, however its run ended.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>

// Whether the folder has a run's rows.
bool stored_run_has_rows(const char *folder);
// Whether `summary` counts the frames that the rows have. It reads only the first and last row.
bool stored_run_agrees(const char *folder, const json_t *summary);
// A summary made from the rows, with `complete: false`; NULL on failure. It writes nothing.
json_t *stored_run_summary(const char *folder, failure *why);
// For --resume: checks that the folder holds a run of this topology, made in this way, and gives
// its name.
bool stored_run_check_resume(const char *folder, timeline *history, bool simulated, uint64_t *run,
                             failure *why);

#define RESUME_OPTION \
    { "resume", NULL, "Continue the run in the --out folder, after its last row" }
