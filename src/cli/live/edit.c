#include "cli/live/edit.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "cli/live/status.h"
#include "network/shipped.h"
#include "network/timeline/change.h"

#include <fnmatch.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { BUILD_TIMEOUT_MS = 10 * 60 * 1000, PATIENCE_MS = 30000, LOOK_EVERY_US = 50000 };
enum { MAX_TEXT_BYTES = 1000000 }; // a daemon's messages are limited to 1 MiB

document *edit_parse(const char *text, failure *why) {
    document *map = document_parse("--change", text, why);
    document *change = map && document_check_keys(map, (const char *[]){"set", "unset", NULL}, why)
                           ? change_read(map, why)
                           : NULL;
    document_destroy(map);
    return change;
}

static bool may_open_files(const char *key) {
    static const char *const plain[] = {"nodes.*.to.*.*", "nodes.*.down", "nodes.*.position*",
                                        "traffic*", "decoder*"};
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        if (fnmatch(plain[i], key, 0) == 0)
            return fnmatch("*.trace*", key, 0) == 0;
    return true;
}

static bool needs_preparing(const document *change) {
    for (size_t i = 0; i < change->count; i++)
        for (size_t j = 0; j < change->children[i]->count; j++) {
            const document *edit = change->children[i]->children[j];
            if (may_open_files(edit->key ? edit->key : edit->text))
                return true;
        }
    return false;
}

// Every daemon builds the new codes while the frames still flow. The source goes first, and others
// on its machine then find them in the cache. A node that is away catches up when it is back.
static bool prepare(remote *testbed, const char *text, json_t *joining, failure *why) {
    control_request asked = {.kind = CONTROL__REQUEST__KIND__PREPARE, .text = text};
    const char *source = remote_source(testbed), *name;
    json_t *answer = remote_call(testbed, source, &asked, BUILD_TIMEOUT_MS, why), *node;
    json_t *status = answer ? remote_status(testbed, REMOTE_TIMEOUT_MS, why) : NULL;
    bool ready = status != NULL;
    json_array_extend(joining, status_at(answer, "joining"));
    json_decref(answer);
    json_object_foreach(status_at(status, "network.nodes"), name, node) {
        const json_t *facts = json_object_get(status_at(status, "nodes"), name);
        if (!ready || strcmp(name, source) == 0 || !status_flag(facts, "connected"))
            continue;
        answer = remote_call(testbed, name, &asked, BUILD_TIMEOUT_MS, why);
        ready = answer || remote_was_absent(testbed) || fail_within(why, "at %s", name);
        json_decref(answer);
    }
    json_decref(status);
    return ready;
}

static json_t *describe(const document *change, const char *text) {
    json_t *values = json_object(), *keys = json_array();
    const document *set = document_get(change, "set"), *unset = document_get(change, "unset");
    for (size_t i = 0; set && i < set->count; i++) {
        char *value = document_format(set->children[i], true);
        json_object_set_new(values, set->children[i]->key, json_text(value));
        free(value);
    }
    for (size_t i = 0; unset && i < unset->count; i++)
        json_array_append_new(keys, json_text(unset->children[i]->text));
    return json_pack("{si sn so so so s[]}", "version", 1, "frame", "change", json_text(text),
                     "set", values, "unset", keys, "joining");
}

// Puts the change's first frame into `outcome`, as `field`.
static bool commit(remote *testbed, const document *change, json_t *outcome, const char *field,
                   failure *why) {
    char *text = document_format(change, true);
    control_request asked = {.kind = CONTROL__REQUEST__KIND__CHANGE, .text = text};
    json_t *made = remote_call(testbed, remote_source(testbed), &asked, PATIENCE_MS, why);
    bool done = made != NULL;
    if (done)
        json_object_set(outcome, field, status_at(made, "frame"));
    json_decref(made);
    free(text);
    return done;
}

void edit_merge(document *change, const document *more) {
    for (size_t i = 0; i < more->count; i++) {
        const document *part = more->children[i];
        if (!document_get(change, part->key))
            document_append(change, part->key, document_create(part->kind, part));
        document *own = (document *)document_get(change, part->key);
        document *set = (document *)document_get(change, "set");
        for (size_t j = 0; j < part->count; j++) {
            const document *edit = part->children[j];
            if (set)
                document_remove(set, edit->key ? edit->key : edit->text);
            document_append(own, edit->key, document_copy(edit));
        }
    }
}

static void set_down(document *change, const json_t *relays, const char *value) {
    for (size_t i = 0; i < json_array_size(relays); i++) {
        failure ignored;
        char *setting =
            string_format("nodes.%s.down=%s", json_string_value(json_array_get(relays, i)), value);
        document *one = change_from_setting(setting, &ignored);
        if (one)
            edit_merge(change, one);
        document_destroy(one);
        free(setting);
    }
}

static bool await_relay(remote *testbed, const char *name, int64_t until_ns, failure *why) {
    for (; clock_now_ns() < until_ns && !remote_has_ended(testbed); usleep(LOOK_EVERY_US)) {
        json_t *status = remote_status(testbed, REMOTE_TIMEOUT_MS, why);
        bool linked = status_is_linked(status, name);
        json_decref(status);
        if (linked)
            return true;
    }
    return fail_run(why, "%s has not connected; see what 'bilayer run' has logged", name);
}

static bool await_relays(remote *testbed, const json_t *relays, failure *why) {
    int64_t until_ns = clock_now_ns() + PATIENCE_MS * NS_PER_MS;
    for (size_t i = 0; i < json_array_size(relays); i++) {
        const char *name = json_string_value(json_array_get(relays, i));
        if (name && !await_relay(testbed, name, until_ns, why))
            return false;
    }
    return true;
}

static bool carry_out(remote *testbed, const document *change, json_t *outcome, failure *why) {
    const json_t *relays = status_at(outcome, "joining");
    if (!json_array_size(relays) || !remote_is_local(testbed))
        return commit(testbed, change, outcome, "frame", why);
    document *first = document_copy(change), *second = document_create(DOC_MAP, change);
    set_down(first, relays, "true");
    set_down(second, relays, "null");
    bool done = commit(testbed, first, outcome, "frame", why);
    if (done && !(await_relays(testbed, relays, why) &&
                  commit(testbed, second, outcome, "joined_frame", why)))
        done = fail_within(why, "the change is made, but its new relays are still switched off");
    document_destroy(first);
    document_destroy(second);
    return done;
}

json_t *edit_make(remote *testbed, const document *change, bool dry_run, failure *why) {
    char *text = document_format(change, true);
    json_t *outcome = describe(change, text);
    bool done = strlen(text) <= MAX_TEXT_BYTES || fail_input(why, "the change is too long");
    if (done && change->count && (dry_run || needs_preparing(change)))
        done = prepare(testbed, text, status_at(outcome, "joining"), why);
    if (done && change->count && !dry_run)
        done = carry_out(testbed, change, outcome, why);
    free(text);
    if (done)
        return outcome;
    json_decref(outcome);
    return NULL;
}

// A file that was written for a short run would otherwise end a long one on the spot.
static bool check_run_goes_on(remote *testbed, const document *change, failure *why) {
    const document *set = document_get(change, "set"), *limit = document_get(set, "traffic.frames");
    uint64_t frames = 0;
    failure ignored;
    limit = limit ? limit : document_get(document_get(set, "traffic"), "frames");
    if (!limit || !document_count(limit, 1, UINT64_MAX, &frames, &ignored))
        return true;
    json_t *status = remote_status(testbed, REMOTE_TIMEOUT_MS, &ignored);
    double reached = status_figure(status, "next_frame");
    json_decref(status);
    return !(reached >= (double)frames) ||
           fail_input(why,
                      "the file has 'frames: %.0f' and the run is at frame %.0f, so this would end "
                      "it; remove 'frames' from the file, or add --exact to end the run",
                      (double)frames, reached);
}

// A file that is mounted into a container by itself stays there after it has been replaced outside.
static bool check_current(const char *path, failure *why) {
    struct stat facts;
    bool is_stream = strncmp(path, "/dev/", 5) == 0 || strncmp(path, "/proc/", 6) == 0;
    return is_stream || stat(path, &facts) != 0 || facts.st_nlink > 0 ||
           fail_input(why,
                      "%s has been replaced outside this container, which still sees the old "
                      "one; restart the container, and apply it again",
                      path);
}

json_t *edit_apply(remote *testbed, const char *path, bool exact, bool dry_run, failure *why) {
    if (!check_current(path, why))
        return NULL;
    char *text = topology_text_read(path, MAX_TEXT_BYTES, why), *origin = path_resolve(NULL, path);
    control_request asked = {CONTROL__REQUEST__KIND__COMPARE, text, origin, exact};
    json_t *difference =
        text ? remote_call(testbed, remote_source(testbed), &asked, BUILD_TIMEOUT_MS, why) : NULL;
    const char *line = json_string_value(json_object_get(difference, "change"));
    document *change = difference ? edit_parse(line ? line : "", why) : NULL;
    bool is_safe = change && (exact || check_run_goes_on(testbed, change, why));
    json_t *outcome = is_safe ? edit_make(testbed, change, dry_run, why) : NULL;
    if (outcome)
        json_object_set(outcome, "kept", json_object_get(difference, "kept"));
    document_destroy(change);
    json_decref(difference);
    free(origin);
    free(text);
    return outcome;
}
