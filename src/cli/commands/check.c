#include "cli/check/check.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "network/timeline/timeline.h"

#include <inttypes.h>

static timeline *load(const arguments *given, failure *why) {
    size_t count = 0;
    while (arguments_nth(given, "set", count))
        count++;
    const char **settings = NEW_ARRAY(const char *, count);
    for (size_t i = 0; i < count; i++)
        settings[i] = arguments_nth(given, "set", i);
    timeline *history = timeline_load(arguments_operand(given, 0), settings, count, why);
    free((void *)settings);
    return history;
}

static bool run_check(const arguments *given, failure *why) {
    uint64_t frame = 0;
    if (!arguments_count(given, "frame", 0, UINT64_MAX, &frame, why))
        return false;
    timeline *history = load(given, why);
    if (!history)
        return false;
    const topology *network = timeline_at(history, frame);
    uint64_t next = timeline_next_change(history, frame);
    for (size_t i = 0; i < network->warning_count; i++)
        log_warning("%s", network->warnings[i]);
    if (arguments_has(given, "json")) {
        json_t *report = check_json(network);
        json_object_set_new(report, "next_event_frame",
                            next > INT64_MAX ? json_null() : json_integer((json_int_t)next));
        json_print(report);
    } else {
        check_print(network, stdout);
        if (next != UINT64_MAX)
            printf("\nAn event changes the network later; see it with --frame %" PRIu64 ".\n",
                   next);
    }
    topology_release(network);
    timeline_destroy(history);
    return true;
}

const command command_check = {
    .name = "bilayer check",
    .operands = "TOPOLOGY",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Validate a topology, and explain its plans and margins",
    .details = "Shows who decodes what with whose help, each link's rate, threshold and margin,\n"
               "and the rate that theory allows. It builds the codes, or takes them from the\n"
               "cache. A link below its threshold is a warning, not an error.",
    .example = "bilayer check cascade --set nodes.src.to.dst.snr_db=2",
    .options =
        (const option_spec[]){
            SET_OPTION,
            {"frame", "N", "Explain the network at this frame, after its events (default 0)"},
            JSON_OPTION,
            {0},
        },
    .run = run_check,
};
