// What a monitor knows of its testbed: the latest status, and the last minutes' figures.
// One thread looks; any may read.
#pragma once
#include "cli/live/remote.h"

enum { WATCH_PERIOD_MS = 500 };

typedef struct status_poller status_poller;

status_poller *status_poller_create(void);
void status_poller_destroy(status_poller *self);
// Asks the recorder once, and logs when it comes or goes.
void status_poller_look(status_poller *self, remote *testbed);
// A copy of the latest status, or NULL when the last look failed.
json_t *status_poller_status(status_poller *self, failure *why);
// {points: [...]}: one for each look after this Unix time.
json_t *status_poller_history(status_poller *self, double after_ms);
