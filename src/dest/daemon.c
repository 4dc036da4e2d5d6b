#include "dest/daemon.h"

#include "dest/dest.h"
#include "dest/packet_sink.h"
#include "dest/recorder/results.h"
#include "dest/recorder/summary.h"

#include <string.h>

static bool is_recorder(const daemon_options *plan) {
    const topology *network = timeline_at(plan->history, 0);
    bool records = strcmp(network->nodes[network->recorder].name, plan->name) == 0;
    topology_release(network);
    return records;
}

static bool open_stream(daemon_host *outside, results_setup *setup, failure *why) {
    const topology *network = timeline_at(setup->history, 0);
    bool streams = network->traffic.kind == TRAFFIC_UDP || network->traffic.kind == TRAFFIC_TUN;
    if (streams)
        setup->stream = packet_sink_open(outside, network, why);
    topology_release(network);
    return !streams || setup->stream;
}

static bool record(daemon_host *outside, const daemon_options *plan, const arguments *given,
                   failure *why) {
    results_setup setup = {.history = plan->history, .folder = arguments_text(given, "out")};
    results *kept = open_stream(outside, &setup, why) ? results_create(&setup, why) : NULL;
    bool done =
        kept && daemon_host_run(
                    outside, dest_create(daemon_host_node_setup(outside), results_sink(kept)), why);
    if (kept)
        summary_show(results_summary(kept), arguments_has(given, "json"));
    results_destroy(kept);
    if (setup.stream)
        setup.stream->destroy(setup.stream);
    return done;
}

static bool serve(const daemon_options *plan, const arguments *given, failure *why) {
    daemon_host *outside = daemon_host_create(plan, why);
    bool done =
        outside &&
        (is_recorder(plan)
             ? record(outside, plan, given, why)
             : daemon_host_run(outside, dest_create(daemon_host_node_setup(outside), NULL), why));
    daemon_host_destroy(outside);
    return done;
}

static bool run(const arguments *given, failure *why) {
    return daemon_options_daemon(given, ROLE_DEST, serve, why);
}

const command dest_daemon = {
    .name = "bilayer-dest",
    .operands = "",
    .summary = "Run a destination of a testbed",
    .details = "Decodes the source with the relays' help. One destination, 'dst' or else the\n"
               "first by name, also records the run, and prints the summary when the run is over\n"
               "or on SIGTERM. Restarted with the same --out, it carries on with the same run.",
    .example = "bilayer-dest --config single-relay.yaml --node dst --keys keys --out results",
    .options = (const option_spec[]){DAEMON_OPTIONS, OUT_OPTION, JSON_OPTION, {0}},
    .run = run,
};
