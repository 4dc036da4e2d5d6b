#include "dest/recorder/summary.h"
#include "cli/commands/commands.h"
#include "cli/experiment/run_summary.h"

static bool run_summary(const arguments *given, failure *why) {
    json_t *summary = run_summary_read(arguments_operand(given, 0), why);
    summary_show(summary, arguments_has(given, "json"));
    json_decref(summary);
    return summary != NULL;
}

const command command_summary = {
    .name = "bilayer summary",
    .operands = "DIR",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Print the summary of a results folder, however its run ended",
    .details = "DIR is the --out folder of `bilayer run` or `simulate`. If the run was killed, or\n"
               "still goes on, the summary is made from frames.csv and marked incomplete.",
    .example = "bilayer summary results --json",
    .options = (const option_spec[]){JSON_OPTION, {0}},
    .run = run_summary,
};
