// The host of a role in a daemon: the event loop, with connections, workers, timers and signals.
#pragma once
#include "daemon/daemon_options.h"
#include "node/session/node_session.h"

#include <uv.h>

typedef struct shell shell;

// Listens at once. `plan` must outlive the shell.
shell *shell_create(const launch *plan, failure *why);
// Destroys the member too, and runs the loop until every handle on it is closed.
void shell_destroy(shell *self);
const member_setup *shell_member_setup(const shell *self);
uv_loop_t *shell_loop(shell *self);
member *shell_member(const shell *self); // while it runs
// Takes the member over, and drives it until it finishes. SIGTERM and SIGINT ask it to.
bool shell_run(shell *self, member *node, failure *why);
// Tells the member that something outside it has changed, such as its traffic.
void shell_wake(shell *self);
