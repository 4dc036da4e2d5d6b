#include "dest/recorder/results.h"

#include "base/json.h"
#include "base/memory.h"
#include "daemon/control/network_status.h"
#include "dest/recorder/averaging.h"
#include "dest/recorder/journal/checkpoint.h"
#include "dest/recorder/journal/journal.h"
#include "dest/recorder/results_folder.h"
#include "dest/recorder/summary.h"

#include <string.h>
#include <unistd.h>

enum {
    BEHIND_BYTES = JOURNAL_MAX_BYTES / 2,
    SIMULATED_BYTES = JOURNAL_MAX_BYTES / 8, // in virtual time, a run can wait for the disk
    MAX_DATA_BYTES = 2 * JOURNAL_MAX_BYTES,  // a file's data cannot be left out, as rows can
};

struct results {
    results_setup setup;
    result_sink records;
    run_totals totals;
    journal *files;
    disk_queue *disk;
    int folder_lock;
    sink *file;          // NULL unless the traffic is a file with an output
    uint64_t folder_run; // the one whose totals are loaded, or 0
    bool unreadable;     // they could not be
    failure why_unreadable;
    bool begun, prepares;
    averaging averages;
    network_status_cache present;
    run_state last_state;
    json_t *annotations, *summary;
};

typedef struct {
    uint64_t frame;
    size_t size;
    uint8_t bytes[];
} payload_copy;

static bool open_file(void *context, void *resumed, failure *why) {
    sink *file = context;
    return file->begin(file, *(bool *)resumed, why);
}

static bool write_payload(void *context, void *item, failure *why) {
    sink *file = context;
    const payload_copy *copy = item;
    return file->deliver(file, copy->frame, copy->bytes, copy->size, why);
}

// A failure to read matters only if that run turns out to be this one.
static void load_folder(results *self) {
    const char *folder = self->setup.folder;
    uint64_t run;
    if (!folder || !results_folder_run(folder, &run) ||
        run_is_simulated(run) != self->setup.simulated)
        return;
    self->folder_run = self->setup.simulated ? RESUMED_SIMULATION : run;
    self->unreadable = !checkpoint_load(&self->totals, folder, &self->why_unreadable);
}

static bool begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    results *self = context;
    if (self->setup.simulated && run == RESUMED_SIMULATION && !self->begun)
        load_folder(self);
    bool resumed = !self->begun && run != 0 && run == self->folder_run;
    if (resumed && self->unreadable) {
        *why = self->why_unreadable;
        return false;
    }
    if (!resumed)
        run_totals_reset(&self->totals);
    if (!resumed && !self->setup.simulated)
        columns_clear(&self->totals.columns);
    averaging_clear(&self->averages);
    self->totals.recorded.resumed = resumed;
    *earlier = self->totals.recorded;
    self->begun = self->prepares = true;
    journal_begin(self->files, run);
    bool goes_on = earlier->frames > 0;
    if (self->file)
        disk_queue_add(self->disk, open_file, self->file, memory_copy(&goes_on, sizeof goes_on), 0);
    if (self->setup.simulated)
        disk_queue_await(self->disk, 0);
    sink *stream = self->setup.stream;
    return disk_queue_check(self->disk, why) && (!stream || stream->begin(stream, goes_on, why));
}

static bool deliver(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why) {
    results *self = context;
    sink *stream = self->setup.stream;
    if (!self->file)
        return !stream || stream->deliver(stream, frame, payload, size, why);
    if (self->setup.simulated)
        disk_queue_await(self->disk, SIMULATED_BYTES);
    if (disk_queue_bytes(self->disk) > MAX_DATA_BYTES)
        return fail_run(why, "the disk of %s cannot keep the pace; lower traffic.frames_per_second",
                        self->totals.first->traffic.output);
    payload_copy *copy = memory_resize(NULL, sizeof *copy + size, 1);
    *copy = (payload_copy){frame, size};
    memcpy(copy->bytes, payload, size);
    disk_queue_add(self->disk, write_payload, self->file, copy, size);
    return true;
}

static bool add(void *context, frame_record *record, failure *why) {
    results *self = context;
    run_totals_follow(&self->totals, record->frame);
    if (self->setup.simulated)
        disk_queue_await(self->disk, SIMULATED_BYTES);
    else
        averaging_add(&self->averages, &self->totals, record);
    self->prepares = false;
    journal_add(self->files, record);
    return disk_queue_check(self->disk, why);
}

static bool check(void *context, disk_state *state, failure *why) {
    results *self = context;
    size_t waiting = disk_queue_bytes(self->disk);
    self->prepares = self->prepares && waiting > 0;
    *state = self->prepares ? DISK_PREPARES : waiting > BEHIND_BYTES ? DISK_BEHIND : DISK_KEEPS_UP;
    return disk_queue_check(self->disk, why);
}

static json_t *annotate(const results *self, json_t *summary) {
    sink *stream = self->setup.stream;
    if (stream)
        json_object_set_new(summary, "packets", stream->describe(stream));
    json_object_update(summary, self->annotations);
    return summary;
}

static json_t *status(void *context, const run_state *state) {
    results *self = context;
    // The totals of the folder's last run are no part of a run that has not begun.
    run_totals none = {0};
    failure ignored; // the same call has passed before
    if (!self->begun)
        run_totals_init(&none, self->setup.history, self->setup.simulated, &ignored);
    const run_totals *totals = self->begun ? &self->totals : &none;
    json_t *summary = annotate(self, run_totals_status(totals, state));
    averaging_describe(&self->averages, totals, summary);
    // A node that has just joined is in no record yet.
    json_object_update_missing(json_object_get(summary, "nodes"), state->nodes);
    network_status_add(&self->present, self->setup.history, totals->recorded.frames, summary);
    run_totals_clear(&none);
    return summary;
}

static json_t *windows(void *context, bool reset) {
    results *self = context;
    if (!self->begun)
        return json_object();
    if (reset)
        averaging_reset(&self->averages, &self->totals);
    return averaging_windows(&self->averages, &self->totals);
}

static bool end(void *context, const run_state *state, failure *why) {
    results *self = context;
    if (self->begun)
        journal_update(self->files, true);
    else
        run_totals_reset(&self->totals);
    json_decref(self->summary);
    self->summary = annotate(self, run_totals_summary(&self->totals, state));
    self->last_state = (run_state){.ended = state->ended, .file_bytes = state->file_bytes};
    return !self->setup.simulated || results_finish(self, why);
}

static bool write_summary(const results *self, failure *why) {
    const char *folder = self->setup.folder;
    // A process that never saw its run must not put an empty summary over that run's files.
    if (!folder || (!journal_holds_folder(self->files) && results_folder_is_used(folder)))
        return true;
    return results_folder_write(folder, "summary.json", json_format(self->summary), why);
}

bool results_finish(results *self, failure *why) {
    if (!self->summary)
        return true;
    disk_queue_await(self->disk, 0);
    const transfer *progress = &self->totals.progress;
    bool whole = self->file && transfer_is_whole(progress, &self->last_state);
    bool stored = disk_queue_check(self->disk, why) &&
                  (!self->file || !self->begun || self->file->end(self->file, whole, why));
    if (!stored)
        json_object_set_new(json_object_get(self->summary, "transfer"), "complete", json_false());
    failure later;
    return write_summary(self, stored ? why : &later) && stored &&
           (whole || !self->file ||
            transfer_refuse(progress, &self->last_state, self->totals.first->traffic.output, why));
}

static bool prepare_outputs(results *self, failure *why) {
    if (!run_totals_init(&self->totals, self->setup.history, self->setup.simulated, why) ||
        (run_totals_sends_file(&self->totals) &&
         !(self->file = file_sink_open(self->totals.first, why))))
        return false;
    return !self->setup.folder ||
           (self->folder_lock = results_folder_lock(self->setup.folder, why)) >= 0;
}

results *results_create(const results_setup *setup, failure *why) {
    results *self = NEW(results);
    *self = (results){
        .setup = *setup,
        .records = {self, &self->totals.columns, begin, deliver, add, check, end, status, windows},
        .files = journal_create(setup->folder, &self->totals),
        .folder_lock = -1,
        .annotations = json_object()};
    self->disk = journal_queue(self->files);
    if (!prepare_outputs(self, why)) {
        results_destroy(self);
        return NULL;
    }
    // Now, since no frame may wait for the disk once the run is known.
    if (!setup->simulated)
        load_folder(self);
    return self;
}

void results_destroy(results *self) {
    if (!self)
        return;
    journal_destroy(self->files);
    if (self->folder_lock >= 0)
        close(self->folder_lock);
    if (self->file)
        self->file->destroy(self->file);
    averaging_clear(&self->averages);
    network_status_cache_clear(&self->present);
    run_totals_clear(&self->totals);
    json_decref(self->annotations);
    json_decref(self->summary);
    free(self);
}

const result_sink *results_sink(results *self) {
    return &self->records;
}

const tally *results_totals(const results *self) {
    return self->totals.counts;
}

void results_annotate(results *self, const char *key, json_t *value) {
    json_object_set_new(self->annotations, key, value);
}

json_t *results_summary(const results *self) {
    return self->summary;
}
