// What a monitor knows of its testbed: the latest status, and the last minutes' figures.
// One thread looks; any may read.
#pragma once
#include "cli/live/remote.h"

enum { WATCH_PERIOD_MS = 500 };

typedef struct watch watch;

watch *watch_create(void);
void watch_destroy(watch *self);
// Asks the recorder once, and logs when it comes or goes.
void watch_look(watch *self, remote *testbed);
// A copy of the latest status, or NULL when the last look failed.
json_t *watch_status(watch *self, failure *why);
// {points: [...]}: one for each look after this Unix time.
json_t *watch_history(watch *self, double after_ms);
