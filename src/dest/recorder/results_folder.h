// The folder of one run's files. A hidden file names the run, so that no other is mixed into it.
#pragma once
#include "base/error.h"

#include <stdint.h>

// Creates the folder, and holds it against other processes until the descriptor is closed.
int results_folder_lock(const char *folder, failure *why); // -1 on failure
bool results_folder_is_used(const char *folder);
bool results_folder_holds(const char *folder, uint64_t run);
// Moves an earlier run's files into FOLDER/earlier-N.
bool results_folder_claim(const char *folder, uint64_t run, failure *why);
// Takes `text` over.
bool results_folder_write(const char *folder, const char *name, char *text, failure *why);
