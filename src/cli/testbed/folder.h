// The private folder in which `bilayer run` keeps a testbed's keys and topology while it runs.
// Each is named after the run's process, under one folder for each user.
#pragma once
#include "base/error.h"

#include <sys/types.h>

// The user's folder, for the caller to free: $BILAYER_RUNTIME_DIR, else /tmp/bilayer-UID.
char *testbed_folders_root(failure *why);
// A new folder, held until `*lock` is closed. Those that killed runs have left are removed.
char *testbed_folder_create(int *lock, failure *why);
// The folder of the run with this process id, or of the only run when that is 0.
char *testbed_folder_find(pid_t pid, failure *why);
bool testbed_folder_is_held(const char *folder);
void testbed_folder_remove(const char *folder);
