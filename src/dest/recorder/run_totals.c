#include "dest/recorder/run_totals.h"

#include "base/json.h"
#include "base/memory.h"
#include "dest/recorder/summary.h"
#include "node/payload.h"

#include <math.h>

bool run_totals_sends_file(const run_totals *self) {
    return self->first && self->first->traffic.kind == TRAFFIC_FILE;
}

bool run_totals_init(run_totals *self, timeline *history, bool simulated, failure *why) {
    *self = (run_totals){.history = history,
                         .simulated = simulated,
                         .first = history ? timeline_at(history, 0) : NULL,
                         .outline = json_object()};
    run_totals_reset(self);
    return !run_totals_sends_file(self) ||
           payload_capacity(self->first, 1, &self->progress.capacity, why);
}

void run_totals_clear(run_totals *self) {
    columns_clear(&self->columns);
    tally_destroy(self->counts);
    transfer_reset(&self->progress);
    json_decref(self->outline);
    topology_release(self->first);
    topology_release(self->latest);
}

void run_totals_follow(run_totals *self, uint64_t frame) {
    if (!self->history)
        return;
    const topology *network = timeline_at(self->history, frame);
    if (network != self->latest) {
        summary_outline_add(self->outline, network);
        self->sampling =
            summary_sampling(network, &self->columns, self->simulated, &self->sampling);
        tally_follow(self->counts, &self->sampling);
    }
    topology_release(self->latest);
    self->latest = network;
}

void run_totals_reset(run_totals *self) {
    tally_destroy(self->counts);
    self->counts = tally_create();
    self->recorded = (recorded_part){.last_scheduled_ms = NAN};
    self->rows_left_out = 0;
    transfer_reset(&self->progress);
    json_object_clear(self->outline);
    topology_release(self->latest);
    self->latest = NULL;
    self->sampling = (frame_sampling){0};
    if (self->first)
        summary_outline_add(self->outline, self->first);
}

void run_totals_add(run_totals *self, const frame_record *record) {
    run_totals_follow(self, record->frame);
    tally_add(self->counts, record);
    if (run_totals_sends_file(self))
        transfer_add(&self->progress, record);
    self->recorded.frames = record->frame + 1;
    self->recorded.last_scheduled_ms = fmax(self->recorded.last_scheduled_ms, record->scheduled_ms);
}

// The tally knows its columns by their places, so these must be the same again.
static void exchange_columns(column_list *columns, archive *stored) {
    json_t *places = json_object(), *place;
    for (size_t i = 0; i < columns->count; i++)
        json_object_set_new(places, columns->names[i], json_integer((json_int_t)i));
    archive_object(stored, places);
    const char *name;
    json_object_foreach(places, name, place) {
        if (columns_add(columns, name) != (size_t)json_integer_value(place))
            stored->damaged = true;
    }
    json_decref(places);
}

void run_totals_exchange(run_totals *self, archive *stored) {
    exchange_columns(&self->columns, stored);
    ARCHIVE(stored, self->recorded.frames);
    ARCHIVE(stored, self->recorded.last_scheduled_ms);
    ARCHIVE(stored, self->rows_left_out);
    transfer_exchange(&self->progress, stored);
    archive_object(stored, self->outline);
    ARCHIVE(stored, self->sampling);
    tally_exchange(self->counts, stored);
    if (stored->loads && self->history && self->recorded.frames)
        self->latest = timeline_at(self->history, self->recorded.frames - 1);
}

json_t *run_totals_status(const run_totals *self, const run_state *state) {
    // A recorder that restarted without its folder has lost the first records.
    bool complete = state->ended && tally_sent(self->counts) == self->recorded.frames;
    json_t *summary =
        json_pack("{si ss ss so sb}", "version", SUMMARY_VERSION, "bilayer_version",
                  BILAYER_VERSION, "mode", self->simulated ? "simulated" : "live", "seed",
                  self->first ? json_count(self->first->seed) : json_null(), "complete", complete);
    json_object_update_new(summary, tally_json(self->counts));
    json_object_set_new(summary, "clock_uncertainty_ms", json_figure(state->clock_uncertainty_ms));
    if (self->rows_left_out)
        json_object_set_new(summary, "rows_left_out", json_count(self->rows_left_out));
    if (run_totals_sends_file(self))
        json_object_set_new(summary, "transfer", transfer_json(&self->progress, state));
    summary_add_nodes(summary, self->outline, self->counts, &self->columns);
    const char *name;
    json_t *node;
    json_object_foreach(json_object_get(summary, "nodes"), name, node)
        json_object_update(node, json_object_get(state->nodes, name));
    return summary;
}

json_t *run_totals_summary(const run_totals *self, const run_state *state) {
    json_t *summary = run_totals_status(self, state);
    // Theory speaks of one state of the network, so a run that changed has none.
    uint64_t frames = self->recorded.frames;
    bool steady = self->history && timeline_next_change(self->history, 0) >= frames &&
                  tally_sent(self->counts) == frames;
    summary_add_theory(summary, steady ? self->first : NULL, frames);
    return summary;
}
