// For --exit-on-edit: ends a daemon when its topology's file changes, as SIGTERM would, so that
// whatever supervises it starts it again from the new file.
#pragma once
#include "network/topology.h"

enum { STATUS_EDITED = 75 }; // EX_TEMPFAIL: a failure, so that "restart on failure" applies

typedef struct config_watch config_watch;

// Notes the file's contents. Call it before the file is loaded, so that no edit falls between.
config_watch *config_watch_create(const char *path);
// Watches from a thread of its own.
void config_watch_start(config_watch *self, node_role role);
// Destroys the watch, and says whether the file has changed.
bool config_watch_end(config_watch *self);
