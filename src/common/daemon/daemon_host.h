// daemon/ makes a process of a role: its command line, sockets, threads and control port.
//
// The host of a role in a daemon: the event loop, with connections, workers, timers and signals.
#pragma once
#include "daemon/daemon_options.h"
#include "node/session/node_session.h"

#include <uv.h>

typedef struct daemon_host daemon_host;

// Listens at once. `plan` must outlive the host.
daemon_host *daemon_host_create(const daemon_options *plan, failure *why);
// Destroys the session too, and runs the loop until every handle on it is closed.
void daemon_host_destroy(daemon_host *self);
const node_setup *daemon_host_node_setup(const daemon_host *self);
uv_loop_t *daemon_host_loop(daemon_host *self);
node_session *daemon_host_session(const daemon_host *self); // while it runs
// Takes the session over, and drives it until it finishes. SIGTERM, SIGINT and SIGHUP ask it to.
bool daemon_host_run(daemon_host *self, node_session *node, failure *why);
// Tells the session that something outside it has changed, such as its traffic.
void daemon_host_wake(daemon_host *self);
