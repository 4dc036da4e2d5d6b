// Noise and data repeat exactly, but timing does not. The order in which bins arrive decides which
// attempts a node makes, so their number counts only where the replay has the run's own timing.
#include "cli/replay/rerun.h"

#include "base/json.h"
#include "dest/recorder/csv_columns.h"

#include <math.h>
#include <string.h>

typedef struct {
    const frame_row *recorded, *replayed;
    bool same_timing, ended_by_timing;
    int compared;
    json_t *differences, *notes;
} comparison;

// Version 1.0.0 counted whichever attempts the timing let it make, and skipped others.
static bool counts_every_attempt(const recording *original) {
    const char *version = json_string_value(json_object_get(original->summary, "bilayer_version"));
    return version && strcmp(version, "1.0.0") == 0;
}

static bool is_timing(outage_cause cause) {
    return cause == CAUSE_SOURCE_DOWN || cause == CAUSE_DEST_DOWN || cause == CAUSE_DROPPED ||
           cause == CAUSE_DEADLINE || cause == CAUSE_TIMEOUT;
}

static bool is_equal(const comparison *self, column_name column) {
    // frames.csv has six decimals.
    return fabs(row_figure(self->recorded, column.text) - row_figure(self->replayed, column.text)) <
           1e-6;
}

static void compare_figure(comparison *self, column_name column) {
    double then = row_figure(self->recorded, column.text),
           now = row_figure(self->replayed, column.text);
    if (self->same_timing ? isnan(then) && isnan(now) : isnan(then) || isnan(now))
        return;
    self->compared++;
    if (!is_equal(self, column))
        json_array_append_new(self->differences,
                              json_pack("{ss so so}", "figure", column.text, "recorded",
                                        json_figure(then), "replayed", json_figure(now)));
}

static void compare_decode(comparison *self, const char *node, const char *sender) {
    column_name iterations = column_of_decode(node, sender, "iterations");
    bool same_attempts = self->same_timing || is_equal(self, iterations);
    if (same_attempts || !self->ended_by_timing)
        compare_figure(self, column_of_decode(node, sender, "decoded"));
    if (same_attempts) {
        compare_figure(self, iterations);
        compare_figure(self, column_of_decode(node, sender, "bit_errors"));
    } else if (!isnan(row_figure(self->recorded, iterations.text))) {
        json_array_append_new(
            self->notes, json_sprintf("%s spent %.0f iterations on %s in the run; that depends "
                                      "on when the bins arrive, and is not compared",
                                      node, row_figure(self->recorded, iterations.text), sender));
    }
}

static json_t *outage_reason_json(const frame_record *record) {
    const outage_reason *end = &record->reason;
    bool delivered = end->cause == CAUSE_NONE;
    return json_pack("{ss ss? ss? sb}", "outcome", delivered ? "delivered" : "outage", "cause",
                     delivered ? NULL : cause_name(end->cause), "node",
                     *end->blamed ? end->blamed : NULL, "wrong", record->wrong);
}

static void compare_reasons(comparison *self, json_t *then, json_t *now) {
    const char *field;
    json_t *value;
    json_object_foreach(then, field, value) {
        self->compared++;
        if (!json_equal(value, json_object_get(now, field)))
            json_array_append_new(self->differences,
                                  json_pack("{ss sO sO}", "figure", field, "recorded", value,
                                            "replayed", json_object_get(now, field)));
    }
}

void rerun_compare(const rerun *self, const recording *original, json_t *outcome) {
    const topology *network = original->network;
    const outage_reason *recorded = &original->row.record->reason;
    comparison state = {&original->row, &self->row,
                        !original->live && !counts_every_attempt(original) &&
                            !topology_couples_frames(original->network),
                        .differences = json_array(), .notes = json_array()};
    state.ended_by_timing = !state.same_timing && (is_timing(recorded->cause) ||
                                                   is_timing(self->row.record->reason.cause));
    json_t *then = outage_reason_json(original->row.record),
           *now = outage_reason_json(self->row.record);
    if (state.ended_by_timing)
        json_array_append_new(state.notes, json_string("the outcome came from the run's timing, "
                                                       "and is not compared"));
    else
        compare_reasons(&state, then, now);
    if (original->relay_taken_down)
        json_array_append_new(state.notes, json_sprintf("%s was absent, so the replay has it down",
                                                        recorded->blamed));
    for (size_t i = 0; i < network->link_count; i++) {
        const char *from = network->nodes[network->links[i].from].name,
                   *to = network->nodes[network->links[i].to].name;
        compare_figure(&state, column_of_link(from, to));
        compare_decode(&state, to, from);
    }
    json_object_update_new(
        outcome, json_pack("{so so sb si so so}", "recorded", then, "replayed", now, "matches",
                           json_array_size(state.differences) == 0, "compared", state.compared,
                           "differences", state.differences, "notes", state.notes));
}
