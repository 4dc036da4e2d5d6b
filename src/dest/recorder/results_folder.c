#include "dest/recorder/results_folder.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "dest/recorder/journal/checkpoint.h"
#include "measure/frames_csv/frames_csv.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

// The run's name moves first, so that no restart carries on with half a folder.
static const char *const RUN_FILES[] = {".run", CHECKPOINT_FILE, "frames.csv", "summary.json",
                                        "topology.yaml"};

int results_folder_lock(const char *folder, failure *why) {
    if (!folder_create(folder, 0777, why)) {
        why->status = STATUS_BAD_INPUT;
        return -1;
    }
    int held = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (held < 0 || access(folder, W_OK) != 0)
        failure_set(why, STATUS_BAD_INPUT, "cannot write to %s: %s", folder, strerror(errno));
    else if (flock(held, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        failure_set(why, STATUS_BAD_INPUT, "another run is writing to %s; choose another folder",
                    folder);
    else
        return held;
    if (held >= 0)
        close(held);
    return -1;
}

static bool has_file(const char *folder, const char *name) {
    char *path = string_format("%s/%s", folder, name);
    bool exists = file_exists(path);
    free(path);
    return exists;
}

static frames_csv_part *earlier_parts(const char *folder, size_t *count) {
    char *path = string_format("%s/frames.csv", folder);
    frames_csv_part *parts = frames_csv_earlier_parts(path, count);
    free(path);
    return parts;
}

static bool has_rows_file(const char *folder) {
    size_t count;
    frames_csv_part *parts = earlier_parts(folder, &count);
    frames_csv_parts_free(parts, count);
    return count > 0 || has_file(folder, "frames.csv");
}

bool results_folder_is_used(const char *folder) {
    return has_rows_file(folder) || has_file(folder, "summary.json") ||
           has_file(folder, "topology.yaml");
}

bool results_folder_run(const char *folder, uint64_t *run) {
    char *path = string_format("%s/.run", folder);
    size_t size;
    failure ignored;
    char *text = file_read(path, 64, &size, &ignored);
    bool named = text && has_rows_file(folder);
    *run = text ? strtoull(text, NULL, 16) : 0;
    free(text);
    free(path);
    return named;
}

static bool remove_file(const char *folder, const char *name, failure *why) {
    char *path = string_format("%s/%s", folder, name);
    bool removed = unlink(path) == 0 || errno == ENOENT ||
                   fail_run(why, "cannot remove %s: %s", path, strerror(errno));
    free(path);
    return removed;
}

bool results_folder_reopen(const char *folder, failure *why) {
    return remove_file(folder, "summary.json", why);
}

static bool move_file(const char *from_folder, const char *to_folder, const char *name,
                      failure *why) {
    char *from = string_format("%s/%s", from_folder, name),
         *to = string_format("%s/%s", to_folder, name);
    bool moved = rename(from, to) == 0 || errno == ENOENT ||
                 fail_run(why, "cannot move %s to %s: %s", from, to, strerror(errno));
    free(from);
    free(to);
    return moved;
}

static bool set_aside(const char *folder, failure *why) {
    char *earlier = NULL;
    for (unsigned number = 1; !earlier || file_exists(earlier); number++) {
        free(earlier);
        earlier = string_format("%s/earlier-%u", folder, number);
    }
    bool moved = folder_create(earlier, 0777, why);
    for (size_t i = 0; moved && i < COUNT_OF(RUN_FILES); i++)
        moved = move_file(folder, earlier, RUN_FILES[i], why);
    size_t count;
    frames_csv_part *parts = earlier_parts(folder, &count);
    for (size_t i = 0; moved && i < count; i++)
        moved = move_file(folder, earlier, strrchr(parts[i].path, '/') + 1, why);
    frames_csv_parts_free(parts, count);
    if (moved)
        log_notice("%s held an earlier run's files, which are now in %s", folder, earlier);
    free(earlier);
    return moved;
}

bool results_folder_claim(const char *folder, uint64_t run, failure *why) {
    return (!results_folder_is_used(folder) || set_aside(folder, why)) &&
           remove_file(folder, CHECKPOINT_FILE, why) &&
           results_folder_write(folder, ".run", string_format("%016" PRIx64 "\n", run), why);
}

bool results_folder_write(const char *folder, const char *name, char *text, failure *why) {
    char *path = string_format("%s/%s", folder, name);
    bool written = file_write(path, text, strlen(text), 0666, why);
    free(path);
    free(text);
    return written;
}
