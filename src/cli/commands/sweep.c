#include "cli/sweep/sweep.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "cli/experiment/sampling_options.h"

static bool check_usage(const arguments *given, failure *why) {
    static const char *const of_runs[] = {"vary", "together", "set",     "frames",    "errors",
                                          "live", "shard",    "threads", "precision", "rare"};
    if (arguments_has(given, "live") && arguments_has(given, "precision"))
        return fail_input(why, "--precision is for simulations; with --live, use --errors: 400 "
                               "outages give a precision of 0.1");
    if (arguments_has(given, "live") && arguments_has(given, "rare"))
        return fail_input(why, "--rare measures no times, and its outage is the same live and "
                               "simulated; remove --live");
    if (!arguments_has(given, "merge"))
        return !arguments_operand(given, 1) ||
               fail_input(why, "unexpected '%s'; a sweep takes one topology",
                          arguments_operand(given, 1));
    for (size_t i = 0; i < COUNT_OF(of_runs); i++)
        if (arguments_has(given, of_runs[i]))
            return fail_input(why, "--merge runs nothing, so it takes no --%s", of_runs[i]);
    return arguments_has(given, "out") || fail_input(why, "--merge needs --out DIR");
}

static bool run_sweep(const arguments *given, failure *why) {
    json_t *outcome = NULL;
    bool done = check_usage(given, why) &&
                (arguments_has(given, "merge")
                     ? sweep_merge(given, arguments_text(given, "out"), &outcome, why)
                     : sweep_run(given, &outcome, why));
    if (outcome && arguments_has(given, "json"))
        json_print(json_incref(outcome));
    else if (outcome)
        sweep_print(outcome, stdout);
    json_decref(outcome);
    return done;
}

const command command_sweep = {
    .name = "bilayer sweep",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = SIZE_MAX,
    .summary = "Run a topology at each value of one or more keys",
    .details =
        "VALUES is FROM:TO:STEP or a list such as 1,2,5. KEYS is one dotted key, or several\n"
        "between commas that move together, each with an optional offset, such as\n"
        "nodes.src.to.dst.snr_db,nodes.src.to.r1.snr_db+0.8. In an SNR's key, * stands for\n"
        "every node not yet named. Several --vary make a grid.\n\n"
        "With --out, the same command resumes an interrupted sweep, and other values add\n"
        "points to it. Shards may share one folder; `bilayer sweep --merge DIR... --out DIR`\n"
        "joins separate ones. `bilayer report DIR` draws the results.",
    .example = "bilayer sweep single-relay \\\n"
               "    --vary nodes.src.to.dst.snr_db=2.1:2.6:0.05 --errors 50 --out waterfall",
    .options =
        (const option_spec[]){
            {"vary", "KEYS=VALUES", "Vary these keys; may be repeated"},
            {"together", NULL, "Move all --vary in step, and make no grid"},
            SET_OPTION,
            {"frames", "N", "Send at most this many frames at each point"},
            {"errors", "N", "End a point with the frame that makes N outages"},
            PRECISION_OPTION,
            RARE_OPTION,
            {"live", NULL, "Run each point on the daemons, as `bilayer run` does"},
            {"out", "DIR", "Keep the results in this folder"},
            {"shard", "I/N", "Run only every Nth point, from the Ith on"},
            {"merge", NULL, "Join the shards' folders, given in place of TOPOLOGY"},
            {"threads", "N", "As for `bilayer simulate`, or `bilayer run`"},
            JSON_OPTION,
            {0},
        },
    .run = run_sweep,
};
