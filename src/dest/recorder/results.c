#include "dest/recorder/results.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"
#include "daemon/control/network_status.h"
#include "dest/recorder/recent.h"
#include "dest/recorder/results_folder.h"
#include "dest/recorder/summary.h"
#include "dest/recorder/transfer.h"
#include "measure/frames_csv/frames_csv.h"
#include "network/theory/theory.h"
#include "node/payload.h"

#include <math.h>
#include <unistd.h>

struct results {
    results_setup setup;
    result_sink records;
    const topology *first, *latest;
    int folder_lock;
    sink *file; // NULL unless the traffic is a file with an output
    bool begun;
    column_list columns;
    frames_csv *rows;
    size_t written_changes;
    tally *totals;
    recent_window recent;
    network_status_cache present;
    recorded_part recorded;
    transfer progress;
    json_t *outline, *annotations, *summary;
};

static sink *data_sink(const results *self) {
    return self->file ? self->file : self->setup.stream;
}

static bool sends_file(const results *self) {
    return self->first->traffic.kind == TRAFFIC_FILE;
}

static void count_record(void *context, const frame_record *record) {
    results *self = context;
    const topology *network = timeline_at(self->setup.history, record->frame);
    if (network != self->latest)
        summary_outline_add(self->outline, network);
    topology_release(self->latest);
    self->latest = network;
    tally_add(self->totals, record);
    if (sends_file(self))
        transfer_add(&self->progress, record);
    self->recorded.frames = record->frame + 1;
    self->recorded.last_scheduled_ms = fmax(self->recorded.last_scheduled_ms, record->scheduled_ms);
}

static void forget_records(results *self) {
    frames_csv_close(self->rows);
    self->rows = NULL;
    tally_destroy(self->totals);
    self->totals = tally_create();
    recent_clear(&self->recent);
    self->recorded = (recorded_part){0, NAN};
    transfer_reset(&self->progress);
    json_object_clear(self->outline);
    summary_outline_add(self->outline, self->first);
    topology_release(self->latest);
    self->latest = topology_retain(self->first);
}

static bool write_topology(results *self, failure *why) {
    self->written_changes = timeline_change_count(self->setup.history);
    return results_folder_write(self->setup.folder, "topology.yaml",
                                timeline_format(self->setup.history), why);
}

static bool open_files(results *self, uint64_t run, failure *why) {
    const char *folder = self->setup.folder;
    char *path = string_format("%s/frames.csv", folder);
    bool ready;
    if (!self->begun && run != 0 && results_folder_holds(folder, run))
        ready = frames_csv_read(path, &self->columns, count_record, self, why);
    else
        ready = results_folder_claim(folder, run, why) && write_topology(self, why);
    self->rows = ready ? frames_csv_open(path, &self->columns, why) : NULL;
    free(path);
    return self->rows != NULL;
}

static bool begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    results *self = context;
    forget_records(self);
    if (self->setup.folder && !open_files(self, run, why))
        return false;
    self->begun = true;
    *earlier = self->recorded;
    sink *data = data_sink(self);
    return !data || data->begin(data, earlier->frames > 0, why);
}

static bool deliver(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why) {
    sink *data = data_sink(context);
    return !data || data->deliver(data, frame, payload, size, why);
}

static bool add(void *context, frame_record *record, failure *why) {
    results *self = context;
    count_record(self, record);
    if (!self->setup.simulated)
        recent_add(&self->recent, clock_now_ns(), record);
    bool kept = !self->rows || frames_csv_add(self->rows, record, why);
    free(record);
    return kept;
}

static bool flush(void *context, failure *why) {
    results *self = context;
    return !self->rows || (frames_csv_flush(self->rows, why) &&
                           (timeline_change_count(self->setup.history) == self->written_changes ||
                            write_topology(self, why)));
}

static json_t *summarise(const results *self, const run_state *state) {
    // A recorder that restarted without its folder has lost the first records.
    bool complete = state->ended && tally_sent(self->totals) == self->recorded.frames;
    json_t *summary =
        json_pack("{si ss ss so sb}", "version", SUMMARY_VERSION, "bilayer_version",
                  BILAYER_VERSION, "mode", self->setup.simulated ? "simulated" : "live", "seed",
                  json_count(self->first->seed), "complete", complete);
    json_object_update_new(summary, tally_json(self->totals));
    json_object_set_new(summary, "clock_uncertainty_ms", json_real(state->clock_uncertainty_ms));
    if (sends_file(self))
        json_object_set_new(summary, "transfer", transfer_json(&self->progress, state));
    summary_add_nodes(summary, self->outline, self->totals, &self->columns);
    const char *name;
    json_t *node;
    json_object_foreach(json_object_get(summary, "nodes"), name, node)
        json_object_update(node, json_object_get(state->nodes, name));
    json_object_update(summary, self->annotations);
    return summary;
}

static json_t *status(void *context, const run_state *state) {
    results *self = context;
    int64_t now = clock_now_ns();
    json_t *summary = summarise(self, state), *recent = recent_json(&self->recent, now);
    double seconds;
    summary_add_nodes(recent, self->outline, recent_totals(&self->recent, now, &seconds),
                      &self->columns);
    json_object_del(recent, "codes");
    json_object_set_new(summary, "recent", recent);
    // A node that has just joined is in no record yet.
    json_object_update_missing(json_object_get(summary, "nodes"), state->nodes);
    network_status_add(&self->present, self->setup.history, self->recorded.frames, summary);
    return summary;
}

// Theory speaks of one state of the network, so a run that changed has none.
static json_t *theory(const results *self) {
    bool steady = timeline_next_change(self->setup.history, 0) >= self->recorded.frames;
    return json_figure(steady ? theory_outage(self->latest, 0) : NAN);
}

static bool write_files(results *self, failure *why) {
    const char *folder = self->setup.folder;
    // A process that never saw its run must not put an empty summary over that run's files.
    if (!folder || (!self->begun && results_folder_is_used(folder)))
        return true;
    return flush(self, why) &&
           results_folder_write(folder, "summary.json", json_format(self->summary), why);
}

static bool end(void *context, const run_state *state, failure *why) {
    results *self = context;
    json_decref(self->summary);
    self->summary = summarise(self, state);
    json_object_set_new(json_object_get(self->summary, "outage"), "theory", theory(self));
    bool whole = sends_file(self) && transfer_is_whole(&self->progress, state);
    sink *data = data_sink(self);
    failure of_sink;
    bool stored = !data || !self->begun || data->end(data, whole, &of_sink);
    if (!stored)
        json_object_set_new(json_object_get(self->summary, "transfer"), "complete", json_false());
    if (!write_files(self, why))
        return false;
    if (!stored)
        *why = of_sink;
    return stored && (whole || !sends_file(self) ||
                      transfer_refuse(&self->progress, state, self->first->traffic.output, why));
}

static bool prepare_outputs(results *self, failure *why) {
    if (sends_file(self) && (!payload_capacity(self->first, 1, &self->progress.capacity, why) ||
                             !(self->file = file_sink_open(self->first, why))))
        return false;
    return !self->setup.folder ||
           (self->folder_lock = results_folder_lock(self->setup.folder, why)) >= 0;
}

results *results_create(const results_setup *setup, failure *why) {
    results *self = NEW(results);
    *self = (results){.setup = *setup,
                      .records = {self, &self->columns, begin, deliver, add, flush, end, status},
                      .first = timeline_at(setup->history, 0),
                      .latest = timeline_at(setup->history, 0),
                      .folder_lock = -1,
                      .outline = json_object(),
                      .annotations = json_object()};
    forget_records(self);
    if (prepare_outputs(self, why))
        return self;
    results_destroy(self);
    return NULL;
}

void results_destroy(results *self) {
    if (!self)
        return;
    frames_csv_close(self->rows);
    if (self->folder_lock >= 0)
        close(self->folder_lock);
    if (self->file)
        self->file->destroy(self->file);
    recent_clear(&self->recent);
    network_status_cache_clear(&self->present);
    columns_clear(&self->columns);
    tally_destroy(self->totals);
    transfer_reset(&self->progress);
    json_decref(self->outline);
    json_decref(self->annotations);
    json_decref(self->summary);
    topology_release(self->first);
    topology_release(self->latest);
    free(self);
}

const result_sink *results_sink(results *self) {
    return &self->records;
}

const tally *results_totals(const results *self) {
    return self->totals;
}

void results_annotate(results *self, const char *key, json_t *value) {
    json_object_set_new(self->annotations, key, value);
}

json_t *results_summary(const results *self) {
    return self->summary;
}
