#include "base/cpu.h"
#include "base/log.h"
#include "cli/commands/commands.h"
#include "cli/interrupt.h"
#include "cli/testbed/testbed.h"
#include "daemon/daemon_options.h"
#include "dest/recorder/journal/stored_run.h"
#include "dest/recorder/summary.h"

#include <inttypes.h>
#include <unistd.h>

enum { MONITOR_WORDS = 7, WORD_SIZE = HOST_SIZE + 32 };

typedef struct {
    char *words[MONITOR_WORDS];
    char pid[WORD_SIZE], listen[WORD_SIZE];
} monitor_line;

static bool read_monitor(monitor_line *line, const arguments *given, failure *why) {
    const char *listen = arguments_text(given, "listen");
    endpoint address;
    if (listen && !arguments_has(given, "monitor"))
        return fail_input(why, "--listen is for the monitor; add --monitor");
    if (listen && !endpoint_parse(listen, &address, why))
        return fail_within(why, "--listen");
    *line = (monitor_line){.words = {"bilayer", "monitor", line->pid}};
    char **next = &line->words[3];
    if (listen)
        *next++ = line->listen;
    if (arguments_has(given, "out")) {
        *next++ = "--results";
        *next = (char *)arguments_text(given, "out");
    }
    snprintf(line->pid, WORD_SIZE, "--pid=%d", getpid());
    snprintf(line->listen, WORD_SIZE, "--listen=%s", listen ? listen : "");
    return true;
}

static void warn_if_brief(timeline *history) {
    const topology *network = timeline_at(history, 0);
    if (network->traffic.frames && !network->traffic.frames_per_second)
        log_info("the monitor ends with the run, after %" PRIu64
                 " frames; to run until Ctrl-C, add "
                 "--set 'traffic={frames_per_second: 50}'",
                 network->traffic.frames);
    topology_release(network);
}

static bool run_testbed(const arguments *given, failure *why) {
    uint64_t threads = 0;
    testbed_setup setup = {.folder = arguments_text(given, "out"), .label = ""};
    monitor_line monitor;
    if (!read_monitor(&monitor, given, why) ||
        !arguments_count(given, "threads", 1, MAX_THREADS, &threads, why) ||
        !arguments_count(given, "errors", 1, UINT64_MAX, &setup.max_errors, why) ||
        !(setup.history = timeline_from_arguments(arguments_operand(given, 0), given, why)))
        return false;
    uint64_t run;
    setup.resume = arguments_has(given, "resume");
    if (setup.resume && !stored_run_check_resume(setup.folder, setup.history, false, &run, why)) {
        timeline_destroy(setup.history);
        return false;
    }
    setup.threads = (unsigned)threads;
    setup.busy_poll = arguments_has(given, "busy-poll");
    setup.interrupt = interrupt_catch();
    char **settings = daemon_options_settings(given);
    setup.settings = settings;
    setup.monitor = arguments_has(given, "monitor") ? monitor.words : NULL;
    if (setup.monitor)
        warn_if_brief(setup.history);
    json_t *summary;
    bool done = testbed_run(&setup, &summary, why);
    summary_show(summary, arguments_has(given, "json"));
    json_decref(summary);
    daemon_options_settings_free(settings);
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
               "this command. 'bilayer ctl' changes the network while it runs.",
    .example = "bilayer run single-relay --frames 500 --out results",
    .options =
        (const option_spec[]){
            SET_OPTION,
            FRAMES_OPTION,
            {"errors", "N", "Stop soon after N outages"},
            OUT_OPTION,
            RESUME_OPTION,
            {"threads", "N", "Give each daemon at most this many workers"},
            BUSY_POLL_OPTION,
            {"monitor", NULL, "Serve the dashboard too, and print its address"},
            {"listen", "HOST:PORT",
             "The dashboard's (default: 127.0.0.1:8080, or the next free port)"},
            JSON_OPTION,
            {0},
        },
    .run = run_testbed,
};
