#include "relay/daemon.h"

#include "daemon/daemon_host.h"
#include "relay/relay.h"

static bool serve(const daemon_options *plan, const arguments *given, failure *why) {
    (void)given;
    daemon_host *outside = daemon_host_create(plan, why);
    bool done =
        outside && daemon_host_run(outside, relay_create(daemon_host_node_setup(outside)), why);
    daemon_host_destroy(outside);
    return done;
}

static bool run(const arguments *given, failure *why) {
    return daemon_options_daemon(given, ROLE_RELAY, serve, why);
}

const command relay_daemon = {
    .name = "bilayer-relay",
    .operands = "",
    .summary = "Run a relay of a testbed",
    .details = "Listens to the node that it helps, and forwards what its scheme says: a bin, the\n"
               "message, the word or its samples. It may start, stop and restart at any time,\n"
               "and exits when the run is over.",
    .example = "bilayer-relay --config single-relay.yaml --node r1 --keys keys",
    .options = (const option_spec[]){DAEMON_OPTIONS, {0}},
    .run = run,
};
