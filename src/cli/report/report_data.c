#include "cli/report/report_data.h"

#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/point.h"
#include "cli/experiment/run_summary.h"
#include "cli/experiment/store.h"
#include "cli/report/axis_options.h"
#include "dest/recorder/journal/stored_run.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

char *safe_name(const char *text) {
    char *name = string_format("%.60s", *text ? text : "_");
    for (char *c = name; *c; c++)
        if (!isalnum((unsigned char)*c) && (*c != '-' || c == name))
            *c = '_';
    return name;
}

static bool load_sweep(experiment *self, const char *folder, failure *why) {
    if (!(self->plan = store_read_plan(folder, why)) ||
        !(self->points = store_read_points(folder, self->plan, why)))
        return false;
    self->topology = string_copy(field_text(self->plan, "topology"));
    size_t complete = json_array_size(self->points),
           planned = json_array_size(field_at(self->plan, "points"));
    if (!complete)
        return fail_input(why, "the sweep in %s has no complete point yet", folder);
    if (complete < planned)
        log_warning("%s has only %zu of its %zu points", folder, complete, planned);
    return true;
}

// The measurements stand without it, so a code file that has moved only costs the theory.
static void add_network(json_t *point, const char *path, const char *text) {
    failure why;
    timeline *history = timeline_parse(path, text, NULL, 0, &why);
    if (!history) {
        log_warning("the network and its limits are left out: %s", why.message);
        return;
    }
    const topology *network = timeline_at(history, 0);
    const topology_link *direct = topology_find_link(network, 0, network->recorder);
    char *key = string_format("nodes.%s.to.%s.snr_db", network->nodes[0].name,
                              network->nodes[network->recorder].name);
    json_t *axes = json_pack("[[s]]", key);
    if (direct && !direct->digital && !direct->radio.erases)
        json_object_set_new(point, "values", json_pack("{sf}", key, direct->radio.snr_db));
    point_add_network(point, history, axes);
    json_decref(axes);
    free(key);
    topology_release(network);
    timeline_destroy(history);
}

static bool load_run(experiment *self, const char *folder, failure *why) {
    json_t *point = run_summary_read(folder, why);
    if (!point)
        return false;
    self->points = json_pack("[o]", point);
    if (!(field_number(point, "frames.sent") > 0))
        return fail_input(why, "%s/summary.json counts no frames", folder);
    char *path = string_format("%s/topology.yaml", folder);
    self->topology = text_read(path, DOCUMENT_MAX_BYTES, why);
    if (self->topology)
        add_network(point, path, self->topology);
    free(path);
    return self->topology &&
           (!stored_run_has_rows(folder) || point_add_distributions(point, folder, why));
}

static bool load(experiment *self, const char *folder, failure *why) {
    if (store_exists(folder))
        return load_sweep(self, folder, why);
    if (stored_exists(folder, "summary.json") || stored_run_has_rows(folder))
        return load_run(self, folder, why);
    return fail_input(why, "%s %s; give the --out folder of a sweep, a run or a simulation", folder,
                      file_exists(folder) ? "has no sweep.json and no summary.json, and no rows"
                                          : "does not exist");
}

static char *own_name(const char *folder) {
    char *path = realpath(folder, NULL);
    char *name = string_copy(path ? strrchr(path, '/') + 1 : folder);
    free(path);
    return name;
}

static char *choose_label(const arguments *given, size_t index) {
    const char *folder = arguments_operand(given, index), *chosen;
    char *name = own_name(folder);
    chosen = name;
    for (size_t i = 0; arguments_operand(given, i); i++) {
        char *other = own_name(arguments_operand(given, i));
        chosen = i != index && strcmp(name, other) == 0 ? folder : chosen;
        free(other);
    }
    json_t *valid =
        json_text(arguments_has(given, "label") ? arguments_nth(given, "label", index) : chosen);
    free(name);
    name = string_copy(value_text(valid));
    json_decref(valid);
    return name;
}

static char *choose_stem(const report_data *self, size_t index) {
    char *stem = safe_name(self->experiments[index].label);
    for (size_t i = 0; i < index; i++)
        if (strcasecmp(self->experiments[i].stem, stem) == 0) {
            char *numbered = string_format("%s.%zu", stem, index + 1);
            free(stem);
            return numbered;
        }
    return stem;
}

static bool has_receiver(const report_data *self, const char *node) {
    for (size_t i = 0; i < self->experiment_count; i++) {
        size_t index;
        json_t *point;
        json_array_foreach(self->experiments[i].points, index, point) {
            if (field_at(json_object_get(field_at(point, "nodes"), node), "decodes"))
                return true;
        }
    }
    return false;
}

static bool check_x_unit(const report_data *self, failure *why) {
    bool used = false;
    for (const curve *at = self->curves; at < self->curves + self->curve_count; at++) {
        used |= strcmp(at->quantity, self->x_unit) == 0;
        for (size_t i = 0; at->keys && i < at->count; i++)
            if (isnan(at->samples[i].shift_db))
                return fail_input(why,
                                  "--x-unit: the sender of %.100s in '%.60s' has no code, and so "
                                  "no Eb/N0; use snr or esn0",
                                  field_text(at->keys, "0"), at->label);
    }
    return used || fail_input(why, "--x-unit: no curve here has an SNR on its x axis");
}

bool report_data_load(report_data *self, const arguments *given, failure *why) {
    size_t count = arguments_operand_count(given);
    if (arguments_has(given, "label") &&
        (!arguments_nth(given, "label", count - 1) || arguments_nth(given, "label", count)))
        return fail_input(why, "give one --label for each of the %zu folders, or none", count);
    const char *x_key = arguments_text(given, "x");
    bool has_x = !x_key;
    self->node = arguments_text(given, "node");
    if (!axis_read_unit(given, &self->x_unit, why))
        return false;
    self->experiments = NEW_ARRAY(experiment, count);
    for (size_t i = 0; i < count; i++) {
        experiment *next = &self->experiments[self->experiment_count++];
        if (!load(next, arguments_operand(given, i), why))
            return false;
        next->label = choose_label(given, i);
        next->stem = choose_stem(self, i);
        has_x |= report_data_add_curves(self, next, x_key);
    }
    if (self->node && !has_receiver(self, self->node))
        return fail_input(why, "--node %.40s: no such node decodes in these folders", self->node);
    if (self->x_unit && !check_x_unit(self, why))
        return false;
    return has_x ||
           fail_input(why,
                      "--x %.200s: no sweep here has that as the first key of a --vary over "
                      "numbers",
                      x_key);
}

bool report_data_load_one(report_data *self, const char *folder, failure *why) {
    experiment *only = self->experiments = NEW(experiment);
    self->experiment_count = 1;
    if (!load(only, folder, why))
        return false;
    only->label = own_name(folder);
    only->stem = choose_stem(self, 0);
    report_data_add_curves(self, only, NULL);
    return true;
}

void report_data_clear(report_data *self) {
    for (curve *at = self->curves; at < self->curves + self->curve_count; at++) {
        for (size_t i = 0; i < at->count; i++)
            json_decref(at->samples[i].runs);
        free(at->samples);
        free(at->label);
    }
    for (size_t i = 0; i < self->experiment_count; i++) {
        experiment *at = &self->experiments[i];
        json_decref(at->plan);
        json_decref(at->points);
        free(at->label);
        free(at->stem);
        free(at->topology);
    }
    free(self->curves);
    free(self->experiments);
}
