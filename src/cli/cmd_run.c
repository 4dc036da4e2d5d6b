#include "base/cpu.h"
#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/testbed.h"
#include "daemon/launch.h"
#include "dest/summary.h"

static bool run_testbed(const arguments *given, failure *why) {
    uint64_t threads = 0;
    testbed_setup setup = {.folder = arguments_text(given, "out"), .label = ""};
    if (!arguments_count(given, "threads", 1, MAX_THREADS, &threads, why) ||
        !arguments_count(given, "errors", 1, UINT64_MAX, &setup.max_errors, why) ||
        !(setup.history = timeline_from_arguments(arguments_operand(given, 0), given, why)))
        return false;
    setup.threads = (unsigned)threads;
    setup.interrupt = interrupt_catch();
    char **settings = launch_settings(given);
    setup.settings = settings;
    json_t *summary;
    bool done = testbed_run(&setup, &summary, why);
    summary_show(summary, arguments_has(given, "json"));
    json_decref(summary);
    launch_settings_free(settings);
    timeline_destroy(setup.history);
    return done;
}

const command command_run = {
    .name = "bilayer run",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Run a topology live on this machine, one daemon for each node",
    .details = "Makes the keys, picks free loopback ports, starts the daemons and prints the\n"
               "summary. Ctrl-C ends the run early, with the summary so far. No daemon outlives\n"
               "this command.",
    .example = "bilayer run deploy/topologies/single-relay.yaml --frames 500 --out results",
    .options =
        (const option_spec[]){
            SET_OPTION,
            FRAMES_OPTION,
            {"errors", "N", "Stop soon after N outages"},
            OUT_OPTION,
            {"threads", "N", "Give each daemon at most this many workers"},
            JSON_OPTION,
            {0},
        },
    .run = run_testbed,
};
