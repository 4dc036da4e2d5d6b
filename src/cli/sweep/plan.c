#include "cli/sweep/plan.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/sampling_options.h"
#include "cli/experiment/store.h"
#include "cli/sweep/axes.h"
#include "sim/rare/pilot.h"

#include <inttypes.h>
#include <string.h>

static bool check_traffic(timeline *history, const arguments *given, failure *why) {
    const topology *last = timeline_at(history, UINT64_MAX - 1);
    traffic_settings traffic = last->traffic;
    topology_release(last);
    if (traffic.kind != TRAFFIC_RANDOM)
        return fail_input(why, "a sweep sends random data; add --set traffic=null --frames N");
    return traffic.frames || arguments_has(given, "errors") || arguments_has(given, "precision") ||
           fail_input(why, "the traffic is endless, so no point would end; add --frames N");
}

timeline *plan_load_point(const arguments *given, const json_t *values, failure *why) {
    uint64_t frames = 0;
    if (!arguments_count(given, "frames", 1, UINT64_C(1) << 53, &frames, why))
        return NULL;
    size_t count = 0;
    while (arguments_nth(given, "set", count))
        count++;
    char **settings = NEW_ARRAY(char *, count + 1 + json_object_size(values));
    for (size_t i = 0; i < count; i++)
        settings[i] = string_copy(arguments_nth(given, "set", i));
    if (frames)
        settings[count++] = string_format("traffic.frames=%" PRIu64, frames);
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)values, key, value) {
        char *text = value_format(value);
        settings[count++] = string_format("%s=%s", key, text);
        free(text);
    }
    timeline *history =
        timeline_load(arguments_operand(given, 0), (const char *const *)settings, count, why);
    for (size_t i = 0; i < count; i++)
        free(settings[i]);
    free((void *)settings);
    if (!history || check_traffic(history, given, why))
        return history;
    timeline_destroy(history);
    return NULL;
}

static char *canonical_at(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    char *text = topology_canonical(network);
    topology_release(network);
    return text;
}

// All that decides the results, and no paths, which differ between a cluster's machines.
static json_t *identify(timeline *history) {
    json_t *lines = json_object();
    char *text = canonical_at(history, 0);
    for (char *rest = text, *line; (line = strsep(&rest, "\n")) && *line;) {
        const char *key = strsep(&line, "=");
        json_object_set_new(lines, key, json_text(line));
    }
    free(text);
    uint64_t digest = 0;
    for (uint64_t frame = 0; (frame = timeline_next_change(history, frame)) != UINT64_MAX;) {
        text = canonical_at(history, frame);
        digest = random_digest(random_at(digest, frame), text, strlen(text));
        free(text);
    }
    json_object_set_new(lines, "events",
                        digest ? json_sprintf("%016" PRIx64, digest) : json_string("none"));
    return lines;
}

json_t *plan_find_network(void *given, const json_t *values, failure *why) {
    timeline *history = plan_load_point(given, values, why);
    json_t *network = history ? identify(history) : NULL;
    timeline_destroy(history);
    return network;
}

// The options that repeat the sweep from its stored topology, which has the others applied.
static json_t *command_words(const arguments *given) {
    static const char *const names[] = {"vary", "together", "errors", "live", "precision", "rare"};
    json_t *words = json_array();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *value;
        for (size_t use = 0; (value = arguments_nth(given, names[i], use)); use++) {
            json_array_append_new(words, json_sprintf("--%s", names[i]));
            if (*value)
                json_array_append_new(words, json_text(value));
        }
    }
    return words;
}

// The link from the source to the recorder comes first, so that a report puts it on the x axis.
static bool list_snr_links(const arguments *given, json_t *links, failure *why) {
    bool wanted = false;
    for (size_t i = 0; arguments_nth(given, "vary", i); i++)
        wanted = wanted || strchr(arguments_nth(given, "vary", i), '*');
    timeline *history = wanted ? plan_load_point(given, NULL, why) : NULL;
    if (!history)
        return !wanted;
    const topology *network = timeline_at(history, 0);
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++) {
        bool direct = link->from == 0 && link->to == network->recorder;
        if (!link->digital && !link->radio.erases && !link->radio.trace)
            json_array_insert_new(
                links, direct ? 0 : json_array_size(links),
                json_pack("[ss]", network->nodes[link->from].name, network->nodes[link->to].name));
    }
    topology_release(network);
    timeline_destroy(history);
    return true;
}

json_t *plan_create(const arguments *given, failure *why) {
    uint64_t errors = 0;
    simulation_setup asked = {0};
    if (!arguments_count(given, "errors", 1, UINT64_C(1) << 53, &errors, why) ||
        !sampling_options_read(given, &asked, why))
        return NULL;
    json_t *plan = json_pack(
        "{si ss ss so s[o]}", "version", SWEEP_VERSION, "bilayer_version", BILAYER_VERSION, "mode",
        arguments_has(given, "live") ? "live" : "simulated", "errors",
        errors ? json_count(errors) : json_null(), "commands", command_words(given));
    if (asked.rare)
        json_object_set_new(plan, "rare", json_true());
    if (asked.precision > 0)
        json_object_set_new(plan, "precision", json_real(asked.precision));
    json_t *links = json_array();
    timeline *first = list_snr_links(given, links, why) && axes_plan(plan, given, links, why)
                          ? plan_load_point(given, field_at(plan, "points.0"), why)
                          : NULL;
    json_decref(links);
    if (!first || (asked.rare && !pilot_check(first, why))) {
        timeline_destroy(first);
        json_decref(plan);
        return NULL;
    }
    char *text = timeline_format(first);
    json_object_set_new(plan, "topology", json_text(text));
    json_object_set_new(plan, "network", identify(first));
    free(text);
    timeline_destroy(first);
    return plan;
}
