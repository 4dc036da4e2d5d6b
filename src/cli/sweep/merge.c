#include "cli/sweep/sweep.h"

#include "base/file.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "cli/experiment/store.h"
#include "dest/recorder/results_folder.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool copy_stream(FILE *in, const char *to) {
    FILE *out = fopen(to, "we");
    if (!out)
        return false;
    char block[1 << 16];
    bool copied = true;
    while (copied && !feof(in)) {
        size_t size = fread(block, 1, sizeof block, in);
        copied = !ferror(in) && fwrite(block, 1, size, out) == size;
    }
    return fclose(out) == 0 && copied;
}

// An absent file is no loss: people delete frames.csv to save space.
static bool copy_file(const char *from_folder, const char *to_folder, const char *name,
                      failure *why) {
    char *from = string_format("%s/%s", from_folder, name),
         *to = string_format("%s/%s", to_folder, name);
    FILE *in = fopen(from, "re");
    bool copied = (in ? copy_stream(in, to) : errno == ENOENT) ||
                  fail_run(why, "cannot copy %s to %s: %s", from, to, strerror(errno));
    if (in)
        fclose(in);
    free(from);
    free(to);
    return copied;
}

static bool copy_point(const char *shard, size_t index, const char *folder, size_t place,
                       json_t *point, failure *why) {
    char *from = store_point_folder(shard, index), *to = store_point_folder(folder, place);
    int lock = results_folder_lock(to, why);
    bool copied =
        lock >= 0 && results_folder_claim(to, 0, why) && copy_file(from, to, "frames.csv", why) &&
        copy_file(from, to, "summary.json", why) && copy_file(from, to, "topology.yaml", why) &&
        store_write_point(folder, place, point, why);
    if (lock >= 0)
        close(lock);
    free(from);
    free(to);
    return copied;
}

static bool merge_shard(const char *shard, const char *folder, json_t **merged, failure *why) {
    json_t *plan = store_read_plan(shard, why);
    if (!plan)
        return false;
    json_decref(*merged);
    *merged = store_join(folder, plan, NULL, NULL, why);
    bool done = *merged || fail_within(why, "cannot merge %s", shard);
    const json_t *planned = field_at(plan, "points");
    for (size_t i = 0; done && i < json_array_size(planned); i++) {
        json_t *point, *held = NULL;
        done = store_read_point(shard, plan, i, &point, why);
        if (!point)
            continue;
        size_t place = list_find(field_at(*merged, "points"), json_array_get(planned, i));
        done = store_read_point(folder, *merged, place, &held, why) &&
               (held || copy_point(shard, i, folder, place, point, why));
        json_decref(held);
        json_decref(point);
    }
    json_decref(plan);
    return done;
}

bool sweep_merge(const arguments *given, const char *folder, json_t **outcome, failure *why) {
    json_t *plan = NULL;
    bool done = true;
    for (size_t i = 0; done && arguments_operand(given, i); i++)
        done = merge_shard(arguments_operand(given, i), folder, &plan, why);
    json_t *points = done ? store_read_points(folder, plan, why) : NULL;
    size_t planned = json_array_size(field_at(plan, "points"));
    if (points && json_array_size(points) < planned)
        log_warning("%zu of the %zu points are in no shard; the sweep's own command, with --out %s "
                    "and no --shard, runs them",
                    planned - json_array_size(points), planned, folder);
    *outcome = points ? sweep_outcome(plan, points) : NULL;
    json_decref(plan);
    return *outcome != NULL;
}
