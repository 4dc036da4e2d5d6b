#include "base/cpu.h"
#include "cli/commands/commands.h"
#include "cli/experiment/sampling_options.h"
#include "cli/interrupt.h"
#include "dest/recorder/journal/stored_run.h"
#include "dest/recorder/summary.h"
#include "sim/simulation.h"

static bool run_simulate(const arguments *given, failure *why) {
    uint64_t threads = cpu_count();
    simulation_setup setup = {.folder = arguments_text(given, "out"), .label = ""};
    if (!arguments_count(given, "threads", 1, MAX_THREADS, &threads, why) ||
        !sampling_options_read(given, &setup, why) ||
        !(setup.history = timeline_from_arguments(arguments_operand(given, 0), given, why)))
        return false;
    setup.threads = (unsigned)threads;
    setup.interrupt = interrupt_catch();
    setup.resume = arguments_has(given, "resume");
    json_t *summary = NULL;
    uint64_t run;
    bool done =
        (!setup.resume || stored_run_check_resume(setup.folder, setup.history, true, &run, why)) &&
        simulation_run(&setup, &summary, why);
    summary_show(summary, arguments_has(given, "json"));
    json_decref(summary);
    timeline_destroy(setup.history);
    return done;
}

const command command_simulate = {
    .name = "bilayer simulate",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Run a topology in one process, in virtual time",
    .details =
        "Runs the daemons' own logic on all cores. Without deadlines, each frame ends as it\n"
        "does in a live run with the same seed. Times are those of a nominal machine, not\n"
        "of this one. Ctrl-C ends the run early, with the summary so far.",
    .example = "bilayer simulate fading --frames 10000 --errors 100",
    .options =
        (const option_spec[]){
            SET_OPTION,
            FRAMES_OPTION,
            {"errors", "N", "Stop with the frame that makes N outages"},
            PRECISION_OPTION,
            RARE_OPTION,
            OUT_OPTION,
            RESUME_OPTION,
            {"threads", "N", "Use this many threads (default: one for each core)"},
            JSON_OPTION,
            {0},
        },
    .run = run_simulate,
};
