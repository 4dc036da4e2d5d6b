// What a monitor knows of its testbed: the latest status, theory for its network, and the last
// minutes' figures. One thread looks, and one asks for theory; any may call the rest.
#pragma once
#include "cli/live/remote.h"

typedef struct status_poller status_poller;

status_poller *status_poller_create(void);
void status_poller_destroy(status_poller *self);
// Asks the recorder if that is due, and logs when it comes or goes. Call it often.
void status_poller_look(status_poller *self, remote *testbed);
// Makes the next look due now, so that a change shows at once.
void status_poller_hurry(status_poller *self);
// Asks for theory if the network has changed. That may take a second, hence its own thread.
void status_poller_ask_theory(status_poller *self, remote *testbed);
// A copy of the latest status with `windows` and `theory`, or NULL when the last look failed.
json_t *status_poller_status(status_poller *self, failure *why);
// As chart_history_json.
json_t *status_poller_history(status_poller *self, double after_ms);
