#include "cli/live/edit.h"

#include "base/file.h"
#include "base/json.h"
#include "base/memory.h"
#include "base/text.h"
#include "topology/change.h"

#include <fnmatch.h>
#include <string.h>

// A daemon's messages are limited to 1 MiB.
enum { BUILD_TIMEOUT_MS = 10 * 60 * 1000, MAX_TEXT_BYTES = 1000000 };

document *edit_parse(const char *text, failure *why) {
    document *map = document_parse("--change", text, why);
    document *change = map && document_check_keys(map, (const char *[]){"set", "unset", NULL}, why)
                           ? change_read(map, why)
                           : NULL;
    document_destroy(map);
    return change;
}

static bool may_open_files(const char *key) {
    static const char *const plain[] = {"nodes.*.to.*.*", "nodes.*.down", "traffic*", "decoder*"};
    for (size_t i = 0; i < COUNT_OF(plain); i++)
        if (fnmatch(plain[i], key, 0) == 0)
            return fnmatch("*.trace", key, 0) == 0;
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
static bool prepare(remote *testbed, const char *text, failure *why) {
    control_request asked = {.kind = CONTROL__REQUEST__KIND__PREPARE, .text = text};
    const char *source = remote_source(testbed), *name;
    json_t *answer = remote_call(testbed, source, &asked, BUILD_TIMEOUT_MS, why), *node;
    json_t *status = answer ? remote_status(testbed, REMOTE_TIMEOUT_MS, why) : NULL;
    bool ready = status != NULL;
    json_decref(answer);
    json_object_foreach(json_object_get(json_object_get(status, "network"), "nodes"), name, node) {
        const json_t *facts = json_object_get(json_object_get(status, "nodes"), name);
        if (!ready || !strcmp(name, source) || !json_is_true(json_object_get(facts, "connected")))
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
    return json_pack("{si sn so so so}", "version", 1, "frame", "change", json_text(text), "set",
                     values, "unset", keys);
}

static bool commit(remote *testbed, const char *text, json_t *outcome, failure *why) {
    control_request asked = {.kind = CONTROL__REQUEST__KIND__CHANGE, .text = text};
    json_t *made = remote_call(testbed, remote_source(testbed), &asked, 6 * REMOTE_TIMEOUT_MS, why);
    return made && json_object_update_new(outcome, made) == 0;
}

json_t *edit_make(remote *testbed, const document *change, bool dry_run, failure *why) {
    char *text = document_format(change, true);
    json_t *outcome = describe(change, text);
    bool done = !change->count ||
                ((strlen(text) <= MAX_TEXT_BYTES || fail_input(why, "the change is too long")) &&
                 (!(dry_run || needs_preparing(change)) || prepare(testbed, text, why)) &&
                 (dry_run || commit(testbed, text, outcome, why)));
    free(text);
    if (done)
        return outcome;
    json_decref(outcome);
    return NULL;
}

json_t *edit_apply(remote *testbed, const char *path, bool exact, bool dry_run, failure *why) {
    char *text = text_read(path, MAX_TEXT_BYTES, why), *origin = path_resolve(NULL, path);
    control_request asked = {CONTROL__REQUEST__KIND__COMPARE, text, origin, exact};
    json_t *difference =
        text ? remote_call(testbed, remote_source(testbed), &asked, BUILD_TIMEOUT_MS, why) : NULL;
    const char *line = json_string_value(json_object_get(difference, "change"));
    document *change = difference ? edit_parse(line ? line : "", why) : NULL;
    json_t *outcome = change ? edit_make(testbed, change, dry_run, why) : NULL;
    if (outcome)
        json_object_set(outcome, "kept", json_object_get(difference, "kept"));
    document_destroy(change);
    json_decref(difference);
    free(origin);
    free(text);
    return outcome;
}
