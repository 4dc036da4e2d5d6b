#include "cli/monitor/download.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "cli/live/status.h"
#include "dest/recorder/results_folder.h"
#include "measure/frames_csv/format.h"

#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { DISK_PATIENCE_MS = 2000, LOOK_EVERY_US = 20000 };

static bool add_stored(tar_stream *archive, const char *folder, const char *name, failure *why) {
    char *path = string_format("%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    struct stat facts;
    bool found =
        (file && fstat(fileno(file), &facts) == 0) || fail_run(why, "cannot read %s", path);
    if (found)
        tar_stream_add_file(archive, name, file, (uint64_t)facts.st_size);
    if (file)
        fclose(file);
    free(path);
    return found;
}

// The file's whole rows before this frame. The recorder may be writing further ones.
static bool add_part(tar_stream *archive, const char *path, uint64_t until, failure *why) {
    csv_reader rows;
    bool opened = csv_reader_open(&rows, path, why);
    if (opened && rows.rows_from) {
        csv_reader_approach(&rows, until);
        off_t end = ftello(rows.file);
        while (csv_reader_next(&rows) && strtoull(rows.line, NULL, 10) < until)
            end = ftello(rows.file);
        tar_stream_add_file(archive, strrchr(path, '/') + 1, rows.file, (uint64_t)end);
    }
    csv_reader_close(&rows);
    return opened;
}

static bool add_rows(tar_stream *archive, const char *folder, uint64_t until, failure *why) {
    char *path = string_format("%s/frames.csv", folder);
    // The rows reach the disk a little after the totals have counted them.
    int64_t patient_until = clock_now_ns() + DISK_PATIENCE_MS * NS_PER_MS;
    while (until != UINT64_MAX && frames_csv_span(path).until < until &&
           clock_now_ns() < patient_until)
        usleep(LOOK_EVERY_US);
    size_t count;
    frames_csv_part *parts = frames_csv_earlier_parts(path, &count);
    bool added = true;
    // A part may have been removed for space since it was listed.
    for (size_t i = 0; added && i < count; i++)
        added = add_part(archive, parts[i].path, until, why) || !file_exists(parts[i].path);
    added = added && (!file_exists(path) || add_part(archive, path, until, why));
    frames_csv_parts_free(parts, count);
    free(path);
    return added;
}

static bool add_told_topology(tar_stream *archive, remote *testbed, failure *why) {
    json_t *answer = remote_call(testbed, remote_recorder(testbed),
                                 &(control_request){.kind = CONTROL__REQUEST__KIND__TOPOLOGY},
                                 REMOTE_TIMEOUT_MS, why);
    bool told = answer != NULL;
    if (told)
        tar_stream_add_text(archive, "topology.yaml", string_copy(status_text(answer, "topology")));
    json_decref(answer);
    return told;
}

static bool holds_run(const char *folder, const json_t *status) {
    uint64_t stored, present;
    return folder && results_folder_run(folder, &stored) &&
           text_count(status_text(status, "run"), &present) && stored == present;
}

// Leaves the summary, without what a status adds to it.
static void add_summary(tar_stream *archive, json_t *status) {
    static const char *const added[] = {"run",          "recent",   "reset",
                                        "network",      "changes",  "next_frame",
                                        "change_count", "refusals", "frame_limit"};
    for (size_t i = 0; i < COUNT_OF(added); i++)
        json_object_del(status, added[i]);
    json_object_set_new(status_at(status, "outage"), "theory", json_null());
    tar_stream_add_text(archive, "summary.json", json_format(status));
}

static tar_stream *whole_or_none(tar_stream *archive, bool whole) {
    if (!whole)
        tar_stream_destroy(archive);
    return whole ? archive : NULL;
}

tar_stream *download_of_live_run(remote *testbed, const char *folder, failure *why) {
    json_t *status = remote_status(testbed, REMOTE_TIMEOUT_MS, why);
    if (!status)
        return NULL;
    tar_stream *archive = tar_stream_create(DOWNLOAD_NAME);
    uint64_t until = (uint64_t)json_integer_value(status_at(status, "next_frame"));
    bool whole = holds_run(folder, status) ? add_rows(archive, folder, until, why) &&
                                                 add_stored(archive, folder, "topology.yaml", why)
                                           : add_told_topology(archive, testbed, why);
    add_summary(archive, status);
    json_decref(status);
    return whole_or_none(archive, whole);
}

tar_stream *download_of_finished_run(const char *folder, failure *why) {
    tar_stream *archive = tar_stream_create(DOWNLOAD_NAME);
    return whole_or_none(archive, add_stored(archive, folder, "summary.json", why) &&
                                      add_stored(archive, folder, "topology.yaml", why) &&
                                      add_rows(archive, folder, UINT64_MAX, why));
}
