// Answers a daemon's control clients, and does the slow work beside its loop.
#pragma once
#include "daemon/daemon_options.h"
#include "net/net.h"
#include "node/session/node_session.h"

typedef struct control_desk control_desk;

// The plan's timeline must have no live changes yet.
control_desk *control_desk_create(uv_loop_t *loop, const launch *plan, net *links);
// Answers that are under way are dropped; the loop frees them as it runs on.
void control_desk_destroy(control_desk *self);
void control_desk_receive(control_desk *self, member *node, const char *client,
                          const uint8_t *request, size_t size);
