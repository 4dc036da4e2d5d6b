// A member's connections: whom it dials and lets in, and the messages that wait out a link's delay.
#pragma once
#include "daemon/daemon_options.h"
#include "node/session/node_session.h"

#include <uv.h>

typedef struct switchboard switchboard;

// Listens at once. `plan` must outlive it.
switchboard *switchboard_create(uv_loop_t *loop, const launch *plan, failure *why);
// Sends what is due; the loop frees the rest as it runs on.
void switchboard_destroy(switchboard *self);
// Call it before the loop runs.
void switchboard_serve(switchboard *self, member *node);
// Dials the peers that the member's roster now asks for, and leaves the others.
void switchboard_follow_roster(switchboard *self);
void switchboard_send(switchboard *self, const outgoing *message);
bool switchboard_clock_offset(const switchboard *self, const char *peer, int64_t *offset_ns,
                              int64_t *uncertainty_ns);
