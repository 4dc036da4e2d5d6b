#include "source/daemon.h"

#include "base/clock.h"
#include "source/packet_feed.h"
#include "source/source.h"

static bool open_traffic(daemon_host *outside, const daemon_options *plan, feed **traffic,
                         failure *why) {
    const topology *network = timeline_at(plan->history, 0);
    traffic_kind kind = network->traffic.kind;
    if (kind != TRAFFIC_RANDOM)
        *traffic = kind == TRAFFIC_FILE ? file_feed_open(network, why)
                                        : packet_feed_open(outside, network, why);
    topology_release(network);
    return kind == TRAFFIC_RANDOM || *traffic;
}

static bool serve(const daemon_options *plan, const arguments *given, failure *why) {
    (void)given;
    // A run is named by the time at which it began, so that a later one has the greater name.
    source_options options = {.new_run = (uint64_t)clock_read_ns(CLOCK_REALTIME) | 1};
    daemon_host *outside = daemon_host_create(plan, why);
    bool done =
        outside && open_traffic(outside, plan, &options.traffic, why) &&
        daemon_host_run(outside, source_create(daemon_host_node_setup(outside), &options), why);
    if (options.traffic)
        options.traffic->destroy(options.traffic);
    daemon_host_destroy(outside);
    return done;
}

static bool run(const arguments *given, failure *why) {
    return daemon_options_daemon(given, ROLE_SOURCE, serve, why);
}

const command source_daemon = {
    .name = "bilayer-source",
    .operands = "",
    .summary = "Run the source of a testbed",
    .details = "Encodes the traffic, passes it through each link's channel, and sends it on. The\n"
               "daemons may start in any order. The run begins when all are there, and each\n"
               "exits when it is over. A source that restarts continues the same run.",
    .example = "bilayer-source --config single-relay.yaml --node src --keys keys",
    .options = (const option_spec[]){DAEMON_OPTIONS, {0}},
    .run = run,
};
