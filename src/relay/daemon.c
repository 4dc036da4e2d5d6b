#include "relay/daemon.h"

#include "daemon/daemon_host.h"
#include "relay/relay.h"

static bool serve(const launch *plan, const arguments *given, failure *why) {
    (void)given;
    shell *outside = shell_create(plan, why);
    bool done = outside && shell_run(outside, relay_create(shell_member_setup(outside)), why);
    shell_destroy(outside);
    return done;
}

static bool run(const arguments *given, failure *why) {
    return launch_daemon(given, ROLE_RELAY, serve, why);
}

const command relay_daemon = {
    .name = "bilayer-relay",
    .operands = "",
    .summary = "Run a relay of a testbed",
    .details = "Decodes the node that it helps, and forwards a bin of each frame that passed its\n"
               "CRC. It may start, stop and restart at any time, and exits when the run is over.",
    .example = "bilayer-relay --config single-relay.yaml --node r1 --keys keys",
    .options = (const option_spec[]){DAEMON_OPTIONS, {0}},
    .run = run,
};
