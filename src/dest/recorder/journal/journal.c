#include "dest/recorder/journal/journal.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "dest/recorder/journal/checkpoint.h"
#include "dest/recorder/results_folder.h"
#include "measure/frames_csv/frames_csv.h"

#include <inttypes.h>
#include <string.h>

enum { CHECKPOINT_ROWS = 1 << 15 }; // what a restart reads at most

// What the disk's thread works on.
typedef struct {
    const char *folder;
    bool held;
    column_list columns;
    frames_csv *rows;
    uint64_t max_bytes, needed_frame;
} files;

struct journal {
    files disk;
    disk_queue *queue;
    run_totals *totals;
    // What has been queued.
    size_t columns, changes;
    uint64_t max_bytes, last_row, rows_since_checkpoint;
    bool leaves_out;
};

typedef struct {
    uint64_t run;
    bool resumed;
} beginning;

typedef struct {
    uint64_t last_row;
    size_t size;
    uint8_t bytes[];
} checkpoint;

static bool claim_folder(void *context, void *item, failure *why) {
    files *self = context;
    const beginning *start = item;
    bool flushed = !self->rows || frames_csv_flush(self->rows, why);
    frames_csv_close(self->rows);
    columns_clear(&self->columns);
    *self = (files){.folder = self->folder};
    self->held = flushed && (start->resumed ? results_folder_reopen(self->folder, why)
                                            : results_folder_claim(self->folder, start->run, why));
    return self->held;
}

static bool write_topology(void *context, void *text, failure *why) {
    return results_folder_write(((files *)context)->folder, "topology.yaml", string_copy(text),
                                why);
}

static bool add_column(void *context, void *name, failure *why) {
    (void)why;
    columns_add(&((files *)context)->columns, name);
    return true;
}

static bool open_rows(void *context, void *item, failure *why) {
    (void)item;
    files *self = context;
    char *path = string_format("%s/frames.csv", self->folder);
    self->rows = frames_csv_open(path, &self->columns, why);
    free(path);
    return self->rows != NULL;
}

static bool limit_rows(void *context, void *max_bytes, failure *why) {
    (void)why;
    files *self = context;
    self->max_bytes = *(uint64_t *)max_bytes;
    frames_csv_limit(self->rows, self->max_bytes, self->needed_frame);
    return true;
}

static bool add_row(void *context, void *record, failure *why) {
    return frames_csv_add(((files *)context)->rows, record, why);
}

static bool flush_rows(void *context, void *item, failure *why) {
    (void)item;
    const files *self = context;
    return !self->rows || frames_csv_flush(self->rows, why);
}

static bool write_checkpoint(void *context, void *item, failure *why) {
    files *self = context;
    const checkpoint *made = item;
    char *path = string_format("%s/" CHECKPOINT_FILE, self->folder);
    bool written =
        frames_csv_flush(self->rows, why) && file_write(path, made->bytes, made->size, 0666, why);
    free(path);
    if (written)
        frames_csv_limit(self->rows, self->max_bytes, self->needed_frame = made->last_row);
    return written;
}

journal *journal_create(const char *folder, run_totals *totals) {
    journal *self = NEW(journal);
    *self = (journal){.disk.folder = folder, .totals = totals};
    self->queue = disk_queue_create(flush_rows, &self->disk);
    return self;
}

void journal_destroy(journal *self) {
    if (!self)
        return;
    disk_queue_destroy(self->queue);
    frames_csv_close(self->disk.rows);
    columns_clear(&self->disk.columns);
    free(self);
}

disk_queue *journal_queue(const journal *self) {
    return self->queue;
}

bool journal_holds_folder(const journal *self) {
    return self->disk.held;
}

static void queue(journal *self, disk_step *step, void *item, size_t bytes) {
    disk_queue_add(self->queue, step, &self->disk, item, bytes);
}

static void queue_topology(journal *self) {
    self->changes = timeline_change_count(self->totals->history);
    char *text = timeline_format(self->totals->history);
    queue(self, write_topology, text, strlen(text));
}

static void queue_columns(journal *self) {
    const column_list *all = &self->totals->columns;
    for (; self->columns < all->count; self->columns++)
        queue(self, add_column, string_copy(all->names[self->columns]), 0);
}

static void queue_checkpoint(journal *self) {
    size_t size;
    void *bytes = checkpoint_make(self->totals, self->last_row, &size);
    checkpoint *made = memory_resize(NULL, sizeof *made + size, 1);
    *made = (checkpoint){self->last_row, size};
    memcpy(made->bytes, bytes, size);
    free(bytes);
    queue(self, write_checkpoint, made, size);
    self->rows_since_checkpoint = 0;
}

void journal_begin(journal *self, uint64_t run) {
    if (!self->disk.folder)
        return;
    const recorded_part *earlier = &self->totals->recorded;
    beginning start = {run, earlier->resumed};
    self->columns = self->changes = self->max_bytes = 0;
    self->leaves_out = false;
    // After a restart, the first row brings a checkpoint, so that no later one reads these again.
    self->rows_since_checkpoint = earlier->frames;
    queue(self, claim_folder, memory_copy(&start, sizeof start), 0);
    if (!start.resumed)
        queue_topology(self);
    queue_columns(self);
    queue(self, open_rows, NULL, 0);
}

// The checkpoint stands in for the rows that are missing, so it must come before any later row.
static void end_gap(journal *self) {
    if (self->leaves_out)
        queue_checkpoint(self);
    self->leaves_out = false;
}

static bool has_room(journal *self, uint64_t frame) {
    size_t waiting = disk_queue_bytes(self->queue);
    if (waiting > JOURNAL_MAX_BYTES && !self->leaves_out) {
        log_warning("the disk is too slow: frames.csv gets no rows from frame %" PRIu64
                    " until it has caught up; the summary still counts every frame",
                    frame);
        self->leaves_out = true;
    } else if (waiting < JOURNAL_MAX_BYTES / 4) {
        end_gap(self);
    }
    return !self->leaves_out;
}

void journal_update(journal *self, bool ends) {
    if (!self->disk.folder)
        return;
    if (timeline_change_count(self->totals->history) != self->changes &&
        (ends || disk_queue_bytes(self->queue) < JOURNAL_MAX_BYTES))
        queue_topology(self);
    if (ends)
        end_gap(self);
}

// Rows after the checkpoint cannot be removed, so they must fit well within the limit.
static bool needs_checkpoint(const journal *self) {
    uint64_t rows = self->rows_since_checkpoint;
    return rows >= CHECKPOINT_ROWS ||
           (self->max_bytes && rows * frames_csv_row_bytes(self->columns) >= self->max_bytes / 2);
}

void journal_add(journal *self, frame_record *record) {
    bool kept = self->disk.folder && has_room(self, record->frame);
    run_totals_add(self->totals, record);
    if (!kept) {
        self->totals->rows_left_out += self->leaves_out;
        free(record);
        return;
    }
    journal_update(self, false);
    uint64_t max_bytes = (uint64_t)(self->totals->latest->traffic.max_csv_mb * 1e6);
    if (max_bytes != self->max_bytes)
        queue(self, limit_rows, memory_copy(&max_bytes, sizeof max_bytes), 0);
    self->max_bytes = max_bytes;
    queue_columns(self);
    self->last_row = record->frame;
    self->rows_since_checkpoint++;
    queue(self, add_row, record, sizeof *record + record->figure_count * sizeof(double));
    if (needs_checkpoint(self))
        queue_checkpoint(self);
}
