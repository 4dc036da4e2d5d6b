// The journal behind a disk that stands still, and its checkpoint.
#include "base/file.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "dest/recorder/journal/checkpoint.h"
#include "dest/recorder/journal/journal.h"
#include "measure/frames_csv/frames_csv.h"
#include "support/networks.h"
#include "support/testing.h"

#include <semaphore.h>
#include <stdio.h>
#include <string.h>

enum { RUN = 7 };

typedef struct {
    char *folder, *rows;
    timeline *history;
    run_totals totals;
    journal *files;
} fixture;

static void begin(fixture *self, const char *name) {
    failure why;
    self->folder = scratch_path(name);
    self->rows = string_format("%s/frames.csv", self->folder);
    self->history = network_load(small_network, NULL);
    assert_true(folder_create(self->folder, 0777, &why));
    assert_true(run_totals_init(&self->totals, self->history, false, &why));
    columns_add(&self->totals.columns, "relay.r1.bits");
    self->files = journal_create(self->folder, &self->totals);
    journal_begin(self->files, RUN);
}

static void clear(fixture *self) {
    journal_destroy(self->files);
    run_totals_clear(&self->totals);
    timeline_destroy(self->history);
    free(self->folder);
    free(self->rows);
}

// Every figure has an exact form in six decimals, so that the rows give the same totals.
static void add_frames(fixture *self, uint64_t count) {
    for (; count > 0; count--) {
        uint64_t frame = self->totals.recorded.frames, luck = random_at(1, frame) % 64;
        frame_record *record = frame_record_create(frame, 1);
        record->scheduled_ms = (double)frame;
        record->figures[0] = (double)luck;
        if (luck < 3)
            record->reason = outage_reason_make(CAUSE_RELAY_FAILED, "r1");
        else
            record->latency_ms = 1 + (double)luck / 64;
        journal_add(self->files, record);
    }
}

static void assert_folder_gives_the_totals(const fixture *self) {
    failure why;
    run_totals found;
    disk_queue_await(journal_queue(self->files), 0);
    assert_true(disk_queue_check(journal_queue(self->files), &why));
    assert_true(run_totals_init(&found, self->history, false, &why));
    assert_true(checkpoint_load(&found, self->folder, &why));
    json_t *read = run_totals_status(&found, &(run_state){0}),
           *kept = run_totals_status(&self->totals, &(run_state){0});
    assert_true(json_equal(read, kept));
    json_decref(read);
    json_decref(kept);
    run_totals_clear(&found);
}

static bool stand_still(void *context, void *item, failure *why) {
    (void)item, (void)why;
    return sem_wait(context) == 0;
}

static void count_row(void *count, const frame_record *record) {
    (void)record;
    ++*(uint64_t *)count;
}

static uint64_t count_rows(const fixture *self, uint64_t from) {
    uint64_t count = 0;
    column_list columns = {0};
    failure why;
    assert_true(frames_csv_read_from(self->rows, from, &columns, count_row, &count, &why));
    columns_clear(&columns);
    return count;
}

static void a_disk_that_stands_still_costs_rows_but_no_memory_and_no_figure(void **state) {
    (void)state;
    enum { FRAMES = 100000 };
    fixture run;
    sem_t released;
    sem_init(&released, 0, 0);
    begin(&run, "stalled");
    disk_queue *disk = journal_queue(run.files);
    disk_queue_add(disk, stand_still, &released, NULL, 0);
    add_frames(&run, FRAMES);
    size_t waiting = disk_queue_bytes(disk);
    sem_post(&released);
    disk_queue_await(disk, 0);
    assert_in_range(waiting, JOURNAL_MAX_BYTES, JOURNAL_MAX_BYTES + (1 << 20));
    add_frames(&run, 10);
    assert_folder_gives_the_totals(&run);
    assert_true(run.totals.rows_left_out > 0);
    assert_int_equal(count_rows(&run, 0) + run.totals.rows_left_out, FRAMES + 10);
    assert_int_equal(count_rows(&run, FRAMES - 1), 10);
    clear(&run);
}

static void overwrite(const char *path, long offset, const char *text) {
    FILE *file = fopen(path, "r+");
    assert_non_null(file);
    assert_true(fseek(file, offset, SEEK_SET) == 0 && fputs(text, file) >= 0);
    fclose(file);
}

static void a_restart_reads_only_the_rows_after_a_sound_checkpoint(void **state) {
    (void)state;
    fixture run;
    begin(&run, "long");
    add_frames(&run, 33000);
    assert_folder_gives_the_totals(&run);
    for (uint64_t from = 1; from < 33000; from = 3 * from + 20000 * (from > 100))
        assert_int_equal(count_rows(&run, from), 33000 - from);
    char *path = string_format("%s/" CHECKPOINT_FILE, run.folder);
    size_t size;
    failure why;
    char *sound = file_read(path, 1 << 20, &size, &why);
    assert_non_null(sound);
    overwrite(path, (long)size / 2, "damage");
    assert_folder_gives_the_totals(&run);
    assert_true(file_write(path, sound, size, 0666, &why));
    overwrite(run.rows, 1000, "a reader of this row would refuse it");
    assert_folder_gives_the_totals(&run);
    free(sound);
    free(path);
    clear(&run);
}

static void a_tiny_weight_keeps_every_digit(void **state) {
    (void)state;
    char *path = scratch_path("weights.csv");
    column_list columns = {0};
    failure why;
    size_t size;
    frame_record *record = frame_record_create(0, 1);
    record->figures[columns_add(&columns, WEIGHT_COLUMN)] = 0x1p-70;
    frames_csv *rows = frames_csv_open(path, &columns, &why);
    assert_true(rows && frames_csv_add(rows, record, &why) && frames_csv_flush(rows, &why));
    char *text = file_read(path, 1000, &size, &why);
    assert_non_null(text);
    assert_true(strtod(strrchr(text, ',') + 1, NULL) == 0x1p-70);
    frames_csv_close(rows);
    columns_clear(&columns);
    free(text);
    free(record);
    free(path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_disk_that_stands_still_costs_rows_but_no_memory_and_no_figure),
        cmocka_unit_test(a_restart_reads_only_the_rows_after_a_sound_checkpoint),
        cmocka_unit_test(a_tiny_weight_keeps_every_digit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
