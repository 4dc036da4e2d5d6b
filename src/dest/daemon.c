#include "dest/daemon.h"

#include "dest/dest.h"
#include "dest/packet_sink.h"
#include "dest/recorder/journal/stored_run.h"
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

static bool record(daemon_host *outside, const results_setup *setup, const arguments *given,
                   results **kept, failure *why) {
    uint64_t run = 0;
    if ((arguments_has(given, "resume") &&
         !stored_run_check_resume(setup->folder, setup->history, false, &run, why)) ||
        !(*kept = results_create(setup, why)))
        return false;
    node_session *node = dest_create(daemon_host_node_setup(outside), results_sink(*kept));
    if (run)
        node_session_begin_run(node, run);
    return daemon_host_run(outside, node, why);
}

static bool serve(const daemon_options *plan, const arguments *given, failure *why) {
    daemon_host *outside = daemon_host_create(plan, why);
    results_setup setup = {.history = plan->history, .folder = arguments_text(given, "out")};
    results *kept = NULL;
    bool done =
        outside &&
        (is_recorder(plan)
             ? open_stream(outside, &setup, why) && record(outside, &setup, given, &kept, why)
             : daemon_host_run(outside, dest_create(daemon_host_node_setup(outside), NULL), why));
    if (setup.stream)
        setup.stream->destroy(setup.stream);
    // The other nodes hear of the end first, since the disk may take long.
    daemon_host_destroy(outside);
    failure later;
    done = kept ? results_finish(kept, done ? why : &later) && done : done;
    if (kept)
        summary_show(results_summary(kept), arguments_has(given, "json"));
    results_destroy(kept);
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
               "or on SIGTERM. Restarted with the same --out, it continues the same run.",
    .example = "bilayer-dest --config single-relay.yaml --node dst --keys keys --out results",
    .options = (const option_spec[]){DAEMON_OPTIONS, OUT_OPTION, RESUME_OPTION, JSON_OPTION, {0}},
    .run = run,
};
