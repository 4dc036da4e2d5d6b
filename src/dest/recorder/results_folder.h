// The folder of one run's files. A hidden file names the run, so that no other is mixed into it.
#pragma once
#include "base/error.h"

#include <stdint.h>

// A live run is named after the time at which it began. A simulation is run 0, or this one if it
// goes on with a simulation that the folder holds.
enum { RESUMED_SIMULATION = 1 };

static inline bool run_is_simulated(uint64_t run) {
    return run <= RESUMED_SIMULATION;
}

// Creates the folder, and holds it against other processes until the descriptor is closed.
int results_folder_lock(const char *folder, failure *why); // -1 on failure
bool results_folder_is_used(const char *folder);
// False when the folder names no run, or has no file of rows.
bool results_folder_run(const char *folder, uint64_t *run);
// Moves an earlier run's files into FOLDER/earlier-N.
bool results_folder_claim(const char *folder, uint64_t run, failure *why);
// Removes the summary of a run that goes on, as it would be out of date.
bool results_folder_reopen(const char *folder, failure *why);
// Takes `text` over.
bool results_folder_write(const char *folder, const char *name, char *text, failure *why);
