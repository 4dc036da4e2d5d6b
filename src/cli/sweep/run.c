#include "cli/sweep/sweep.h"

#include "base/cpu.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/point.h"
#include "cli/experiment/sampling_options.h"
#include "cli/experiment/store.h"
#include "cli/interrupt.h"
#include "cli/sweep/plan.h"
#include "cli/testbed/testbed.h"
#include "sim/rare/pilot.h"
#include "sim/simulation.h"

#include <string.h>

typedef struct {
    const arguments *given;
    const char *folder; // or NULL
    uint64_t threads, shard, shards;
    json_t *plan, *stored; // the folder's plan may have further points
    json_t *points;        // in the plan's order; null while not complete
    const atomic_bool *interrupt;
} sweep;

static bool read_shard(sweep *self, failure *why) {
    const char *text = arguments_text(self->given, "shard");
    if (!text)
        return true;
    char *copy = string_copy(text), *rest = copy;
    const char *first = strsep(&rest, "/");
    bool valid = rest && text_count(first, &self->shard) && text_count(rest, &self->shards) &&
                 self->shard >= 1 && self->shard <= self->shards;
    free(copy);
    if (!valid)
        return fail_input(why, "--shard %.40s: write I/N, with I from 1 to N, such as 2/8", text);
    return self->folder || fail_input(why, "--shard needs --out, to keep the shard's points");
}

static const json_t *values_of(const sweep *self, size_t index) {
    return json_array_get(field_at(self->plan, "points"), index);
}

static size_t stored_index(const sweep *self, size_t index) {
    const json_t *stored = field_at(self->stored, "points"), *values = values_of(self, index);
    return json_equal(json_array_get(stored, index), values) ? index : list_find(stored, values);
}

static bool is_own(const sweep *self, size_t index) {
    return index % self->shards == self->shard - 1;
}

// A mistake in the last point should not show only after hours.
static bool check_points(const sweep *self, failure *why) {
    for (size_t i = 1; values_of(self, i); i++) {
        if (!is_own(self, i))
            continue;
        timeline *history = plan_load_point(self->given, values_of(self, i), why);
        bool sound = history && (!arguments_has(self->given, "rare") || pilot_check(history, why));
        timeline_destroy(history);
        if (!sound)
            return fail_within(why, "point %zu", i + 1);
    }
    return true;
}

static bool open_folder(sweep *self, failure *why) {
    if (self->folder && !(self->stored = store_join(self->folder, self->plan, plan_find_network,
                                                    (void *)self->given, why)))
        return false;
    size_t complete = 0;
    for (size_t i = 0; values_of(self, i); i++) {
        json_t *point = NULL;
        if (self->folder &&
            !store_read_point(self->folder, self->stored, stored_index(self, i), &point, why))
            return false;
        complete += point != NULL;
        json_array_append_new(self->points, point ? point : json_null());
    }
    if (complete)
        log_info("%s already has %zu of the %zu points", self->folder, complete,
                 json_array_size(self->points));
    return true;
}

static bool measure(const sweep *self, timeline *history, const char *folder, const char *label,
                    json_t **summary, failure *why) {
    uint64_t errors = (uint64_t)json_integer_value(field_at(self->plan, "errors"));
    unsigned threads = (unsigned)self->threads;
    if (arguments_has(self->given, "live"))
        return testbed_run(
            &(testbed_setup){history, folder, threads, errors, self->interrupt, .label = label},
            summary, why);
    simulation_setup setup = {history,       folder,          threads ? threads : cpu_count(),
                              errors,        self->interrupt, label,
                              .resume = true};
    return sampling_options_read(self->given, &setup, why) && simulation_run(&setup, summary, why);
}

static bool refuse_interrupted(const sweep *self, failure *why) {
    return fail_run(why, "interrupted; %s",
                    self->folder ? "the same command continues from here"
                                 : "only a sweep with --out can be resumed");
}

static bool run_point(sweep *self, size_t index, failure *why) {
    timeline *history = plan_load_point(self->given, values_of(self, index), why);
    if (!history)
        return false;
    size_t place = self->folder ? stored_index(self, index) : 0;
    char *folder = self->folder ? store_point_folder(self->folder, place) : NULL;
    char *label = string_format("point %zu of %zu: ", index + 1, json_array_size(self->points));
    json_t *point = NULL;
    bool done = measure(self, history, folder, label, &point, why);
    // A live run that has its errors is stopped from outside, and does not know why.
    if (done && !*self->interrupt &&
        field_number(point, "frames.outage") >= field_number(self->plan, "errors"))
        json_object_set_new(point, "complete", json_true());
    if (*self->interrupt && !json_is_true(field_at(point, "complete")))
        done = refuse_interrupted(self, why);
    else if (done && !json_is_true(field_at(point, "complete")))
        done = fail_run(why, "%sthe run stopped before its end", label);
    if (done) {
        json_object_set(point, "values", (json_t *)values_of(self, index));
        point_add_network(point, history, field_at(self->plan, "axes"));
        done = !folder || (point_add_distributions(point, folder, why) &&
                           store_write_point(self->folder, place, point, why));
    }
    if (done) {
        json_array_set(self->points, index, point);
        log_info("%s%.0f frames, %.0f outage", label, field_number(point, "frames.sent"),
                 field_number(point, "frames.outage"));
    }
    json_decref(point);
    free(label);
    free(folder);
    timeline_destroy(history);
    return done;
}

static bool run_points(sweep *self, json_t **outcome, failure *why) {
    self->interrupt = interrupt_catch();
    json_t *complete = json_array();
    bool going = true;
    for (size_t i = 0; i < json_array_size(self->points); i++) {
        if (going && is_own(self, i) && json_is_null(json_array_get(self->points, i)))
            going = *self->interrupt ? refuse_interrupted(self, why) : run_point(self, i, why);
        if (!json_is_null(json_array_get(self->points, i)))
            json_array_append(complete, json_array_get(self->points, i));
    }
    *outcome = sweep_outcome(self->plan, complete);
    return going;
}

bool sweep_run(const arguments *given, json_t **outcome, failure *why) {
    sweep self = {given, arguments_text(given, "out"), 0, 1, 1, .points = json_array()};
    *outcome = NULL;
    bool done = arguments_count(given, "threads", 1, MAX_THREADS, &self.threads, why) &&
                read_shard(&self, why) && (self.plan = plan_create(given, why)) &&
                check_points(&self, why) && open_folder(&self, why) &&
                run_points(&self, outcome, why);
    json_decref(self.plan);
    json_decref(self.stored);
    json_decref(self.points);
    return done;
}
