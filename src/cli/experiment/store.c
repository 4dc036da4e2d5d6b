#include "cli/experiment/store.h"

#include "base/file.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "dest/recorder/results_folder.h"
#include "dest/recorder/summary.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

bool store_exists(const char *folder) {
    return stored_exists(folder, "sweep.json");
}

static bool is_sound(const json_t *plan) {
    const json_t *points = field_at(plan, "points");
    for (size_t i = 0; i < json_array_size(points); i++)
        if (!json_object_size(json_array_get(points, i)))
            return false;
    return json_array_size(points) > 0 && json_array_size(points) <= MAX_POINTS &&
           *field_text(plan, "axes.0.0") && json_is_array(field_at(plan, "commands")) &&
           json_is_object(field_at(plan, "network"));
}

json_t *store_read_plan(const char *folder, failure *why) {
    json_t *plan = stored_read(folder, "sweep.json", SWEEP_VERSION, why);
    if (!plan || is_sound(plan))
        return plan;
    json_decref(plan);
    failure_set(why, STATUS_BAD_INPUT, "%s/sweep.json is not as bilayer wrote it", folder);
    return NULL;
}

static bool agree(const json_t *stored, const json_t *given, const char *key, failure *why) {
    const json_t *there = json_object_get(stored, key), *here = json_object_get(given, key);
    if (there == here || json_equal(there, here))
        return true;
    char *a = json_dumps(there, JSON_ENCODE_ANY), *b = json_dumps(here, JSON_ENCODE_ANY);
    failure_set(why, STATUS_BAD_INPUT, "%.200s was %.200s and is now %.200s", key,
                a ? a : "not set", b ? b : "not set");
    free(a);
    free(b);
    return false;
}

static bool agree_on_all(const json_t *stored, const json_t *given, failure *why) {
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)given, key, value) {
        if (!agree(stored, given, key, why))
            return false;
    }
    return true;
}

// Whether the sweep sets or varies such a key. Events are only in the topology's text.
static bool has_key(const json_t *plan, const char *key) {
    bool events = strcmp(field_text(plan, "network.events"), "none") != 0;
    json_t *places =
        json_pack("[O? O? O? s]", field_at(plan, "network"), field_at(plan, "axes"),
                  field_at(plan, "points"), events ? field_text(plan, "topology") : "");
    char *text = json_dumps(places, 0);
    bool found = !text || strstr(text, key);
    free(text);
    json_decref(places);
    return found;
}

// What makes a sweep's outcomes differ between releases, or NULL. Within a major version a seed
// gives each frame the same outcome, except where that rests on a model that may be corrected.
static const char *bound_to_release(const json_t *plan) {
    bool queues = has_key(plan, "frames_per_second") &&
                  (has_key(plan, "rate_mbps") || has_key(plan, "window"));
    if (strcmp(field_text(plan, "mode"), "simulated") == 0 &&
        (has_key(plan, "deadline_ms") || queues))
        return "simulated times decide which frames are late";
    if (has_key(plan, "on_demand") && has_key(plan, "loss"))
        return "requests for help can be lost";
    return json_is_true(field_at(plan, "rare")) ? "--rare chooses the fades" : NULL;
}

static bool agree_on_version(const json_t *stored, const json_t *plan, failure *why) {
    const char *then = field_text(stored, "bilayer_version"),
               *now = field_text(plan, "bilayer_version");
    if (strcmp(then, now) == 0)
        return true;
    if (strncmp(then, now, strcspn(now, ".") + 1) != 0)
        return agree(stored, plan, "bilayer_version", why);
    const char *reason = bound_to_release(stored);
    if (reason)
        return fail_input(why,
                          "bilayer_version was %.20s and is now %.20s, which may change the "
                          "outcomes, because %s",
                          then, now, reason);
    log_warning("this sweep has frames from bilayer %.20s and %.20s. Their outage is the same, but "
                "times, bits asked on demand and decoders' error rates may differ",
                then, now);
    return true;
}

static bool check_same(const char *folder, const json_t *stored, const json_t *plan,
                       network_finder find, void *context, failure *why) {
    static const char *const keys[] = {"mode", "axes", "errors", "precision", "rare"};
    bool same = true;
    for (size_t i = 0; same && i < COUNT_OF(keys); i++)
        same = agree(stored, plan, keys[i], why);
    json_t *before = field_at(stored, "network"), *now = NULL;
    if (same)
        now = find ? find(context, field_at(stored, "points.0"), why)
                   : json_incref(field_at(plan, "network"));
    same = now && agree_on_all(before, now, why);
    if (same && json_object_size(before) != json_object_size(now))
        same = fail_input(why, "its network has more nodes, links or settings");
    json_decref(now);
    same = same && agree_on_version(stored, plan, why);
    return same || fail_within(why, "%s holds another sweep, so choose another folder", folder);
}

static bool add_new_items(json_t *stored, const json_t *plan, const char *key) {
    json_t *list = json_object_get(stored, key), *item;
    size_t index, before = json_array_size(list);
    json_array_foreach(json_object_get(plan, key), index, item) {
        if (!json_equal(json_array_get(list, index), item) &&
            list_find(list, item) == json_array_size(list))
            json_array_append(list, item);
    }
    return json_array_size(list) > before;
}

static json_t *join_locked(const char *folder, const json_t *plan, network_finder find,
                           void *context, failure *why) {
    bool fresh = !store_exists(folder);
    json_t *stored = fresh ? json_deep_copy(plan) : store_read_plan(folder, why);
    bool done = stored && (fresh || check_same(folder, stored, plan, find, context, why));
    if (done && fresh && (results_folder_is_used(folder) || stored_exists(folder, "point-001")))
        done = fail_input(why, "%s holds results but no sweep.json; choose another folder", folder);
    bool grew = done && add_new_items(stored, plan, "points");
    if (grew)
        add_new_items(stored, plan, "commands");
    if (grew && !is_sound(stored))
        done = fail_input(why, "a sweep has at most %d points", MAX_POINTS);
    if (done && (fresh || grew))
        done = results_folder_write(folder, "sweep.json", json_format(stored), why);
    if (done)
        return stored;
    json_decref(stored);
    return NULL;
}

json_t *store_join(const char *folder, const json_t *plan, network_finder find, void *context,
                   failure *why) {
    if (!folder_create(folder, 0777, why)) {
        why->status = STATUS_BAD_INPUT;
        return NULL;
    }
    // A file, as network file systems lock only what is open for writing.
    char *path = string_format("%s/.lock", folder);
    int lock = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    free(path);
    if (lock < 0) {
        failure_set(why, STATUS_BAD_INPUT, "cannot write to %s: %s", folder, strerror(errno));
        return NULL;
    }
    flock(lock, LOCK_EX); // where there are no locks, shards still all write the same plan
    json_t *stored = join_locked(folder, plan, find, context, why);
    close(lock);
    return stored;
}

point_name store_point_name(size_t index) {
    point_name name;
    snprintf(name.text, sizeof name.text, "point-%03zu", index + 1);
    return name;
}

char *store_point_folder(const char *folder, size_t index) {
    return string_format("%s/%s", folder, store_point_name(index).text);
}

bool store_read_point(const char *folder, const json_t *plan, size_t index, json_t **point,
                      failure *why) {
    char *inner = store_point_folder(folder, index);
    bool exists = stored_exists(inner, "point.json");
    *point = exists ? stored_read(inner, "point.json", SUMMARY_VERSION, why) : NULL;
    if (*point && !(field_number(*point, "frames.sent") > 0 &&
                    json_equal(field_at(*point, "values"),
                               json_array_get(field_at(plan, "points"), index)))) {
        failure_set(why, STATUS_BAD_INPUT,
                    "%s/point.json is not point %zu of this sweep; remove it to run that again",
                    inner, index + 1);
        json_decref(*point);
        *point = NULL;
    }
    free(inner);
    return !exists || *point;
}

bool store_write_point(const char *folder, size_t index, json_t *point, failure *why) {
    char *inner = store_point_folder(folder, index);
    json_object_set_new(point, "folder", json_string(store_point_name(index).text));
    bool done = results_folder_write(inner, "point.json", json_format(point), why);
    free(inner);
    return done;
}

json_t *store_read_points(const char *folder, const json_t *plan, failure *why) {
    json_t *points = json_array(), *point;
    for (size_t i = 0; i < json_array_size(field_at(plan, "points")); i++) {
        if (!store_read_point(folder, plan, i, &point, why)) {
            json_decref(points);
            return NULL;
        }
        if (point)
            json_array_append_new(points, point);
    }
    return points;
}
