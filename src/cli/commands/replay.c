#include "base/json.h"
#include "base/memory.h"
#include "cli/commands/commands.h"
#include "cli/replay/rerun.h"

#include <string.h>

typedef struct {
    const char *node, *sender;
} reception_name;

static bool choose_reception(const topology *network, const arguments *given,
                             reception_name *chosen, failure *why) {
    const char *name = arguments_text(given, "node"), *sender = arguments_text(given, "sender");
    int index = name ? topology_find_node(network, name) : network->recorder;
    if (index <= 0)
        return fail_input(why, "--node %.40s: this frame has no such relay or destination", name);
    const topology_node *node = &network->nodes[index];
    *chosen = (reception_name){node->name, NULL};
    for (const plan_step *step = node->steps; step < node->steps + node->step_count; step++)
        if (!sender || strcmp(network->nodes[step->sender].name, sender) == 0)
            chosen->sender = network->nodes[step->sender].name;
    return chosen->sender ||
           fail_input(why, "--sender %.40s: %s does not listen to such a node", sender, node->name);
}

static const job *find_attempt(const rerun *again, reception_name chosen) {
    for (size_t i = 0; i < again->attempt_count; i++) {
        const job *attempt = again->attempts[i];
        const topology_node *nodes = attempt->network->nodes;
        if (strcmp(nodes[attempt->node].name, chosen.node) == 0 &&
            attempt_signal(attempt, topology_find_node(attempt->network, chosen.sender)))
            return attempt;
    }
    return NULL;
}

static bool export_samples(const rerun *again, reception_name chosen, const char *name,
                           json_t *outcome, failure *why) {
    const job *attempt = find_attempt(again, chosen);
    if (!attempt)
        return fail_input(why,
                          "%s decoded no samples from %s in this frame, so there are none to "
                          "export; --sender names another node, such as a relay",
                          chosen.node, chosen.sender);
    char *stem = string_copy(name), *dot = strrchr(stem, '.');
    if (dot &&
        (!strcmp(dot, ".sigmf") || !strcmp(dot, ".sigmf-meta") || !strcmp(dot, ".sigmf-data")))
        *dot = '\0';
    char *meta = string_format("%s.sigmf-meta", stem);
    json_object_set_new(outcome, "sigmf", json_text(meta));
    bool written =
        attempt_export(attempt, topology_find_node(attempt->network, chosen.sender), stem, why);
    free(meta);
    free(stem);
    return written;
}

static bool show(const rerun *again, const recording *original, reception_name chosen,
                 const arguments *given, failure *why) {
    json_t *outcome =
        json_pack("{si so}", "version", 1, "frame", json_count(original->row.record->frame));
    rerun_compare(again, original, outcome);
    json_t *attempts = json_array();
    for (size_t i = 0; i < again->attempt_count; i++)
        json_array_append_new(attempts, attempt_trace(again, again->attempts[i]));
    json_object_set_new(outcome, "attempts", attempts);
    bool matches = json_is_true(json_object_get(outcome, "matches"));
    // Samples that are not the run's must not pass for them.
    const char *name = matches ? arguments_text(given, "sigmf") : NULL;
    bool done = !name || export_samples(again, chosen, name, outcome, why);
    bool in_full = arguments_has(given, "iterations") ||
                   (arguments_has(given, "node") && !arguments_has(given, "sigmf"));
    if (done && arguments_has(given, "json"))
        json_print(json_incref(outcome));
    else if (done)
        replay_print(outcome, in_full ? chosen.node : NULL, stdout);
    json_decref(outcome);
    return done &&
           (matches || fail_run(why, "the replay differs from the record: the topology, its "
                                     "files or bilayer's version may have changed"));
}

static bool run_replay(const arguments *given, failure *why) {
    uint64_t frame = FIRST_OUTAGE;
    recording original = {0};
    rerun again = {0};
    reception_name chosen;
    bool done = arguments_count(given, "frame", 0, UINT64_C(1) << 53, &frame, why) &&
                recording_load(&original, arguments_operand(given, 0), frame, why) &&
                choose_reception(original.network, given, &chosen, why) &&
                rerun_frame(&again, &original, why) && show(&again, &original, chosen, given, why);
    rerun_clear(&again);
    recording_clear(&original);
    return done;
}

const command command_replay = {
    .name = "bilayer replay",
    .operands = "DIR",
    .min_operands = 1,
    .max_operands = 1,
    .summary = "Decode one recorded frame again, and say why it ended as it did",
    .details =
        "DIR is the --out folder of `bilayer run` or `simulate`, or a point of a sweep. The\n"
        "frame's data and noise are made again from the seed. The exit status is 1 when the\n"
        "result differs from the recorded one.",
    .example = "bilayer replay results --frame 17 --node r1 --sigmf frame17",
    .options =
        (const option_spec[]){
            {"frame", "N", "The frame's number (default: the first outage)"},
            {"iterations", NULL, "Show each iteration of the destination's decoder"},
            {"node", "NAME", "Show or export this receiver, and not the destination"},
            {"sigmf", "NAME", "Write its samples as NAME.sigmf-data and NAME.sigmf-meta"},
            {"sender", "NAME", "Export this sender's samples (default: the node's goal)"},
            JSON_OPTION,
            {0},
        },
    .run = run_replay,
};
