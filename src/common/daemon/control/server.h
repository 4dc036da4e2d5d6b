// Answers a daemon's control clients, and does the slow work beside its loop.
#pragma once
#include "daemon/daemon_options.h"
#include "net/net.h"
#include "node/session/node_session.h"

typedef struct control_server control_server;

// The plan's timeline must have no live changes yet.
control_server *control_server_create(uv_loop_t *loop, const daemon_options *plan, net *links);
// Answers that are under way are dropped; the loop frees them as it runs on.
void control_server_destroy(control_server *self);
void control_server_receive(control_server *self, node_session *node, const char *client,
                            const uint8_t *request, size_t size);
