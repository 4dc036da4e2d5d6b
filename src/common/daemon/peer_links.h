// A session's connections: whom it dials and lets in, and the messages that wait out a link's
// delay.
#pragma once
#include "daemon/daemon_options.h"
#include "node/session/node_session.h"

#include <uv.h>

typedef struct peer_links peer_links;

// Listens at once. `plan` must outlive it.
peer_links *peer_links_create(uv_loop_t *loop, const daemon_options *plan, failure *why);
// Sends what is due; the loop frees the rest as it runs on.
void peer_links_destroy(peer_links *self);
// Call it before the loop runs.
void peer_links_serve(peer_links *self, node_session *node);
// Dials the peers that the session's node directory now asks for, and leaves the others.
void peer_links_follow_directory(peer_links *self);
void peer_links_send(peer_links *self, const outgoing *message);
bool peer_links_clock_offset(const peer_links *self, const char *peer, int64_t *offset_ns,
                             int64_t *uncertainty_ns);
