#include "daemon/control/change_dry_run.h"

#include "base/json.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "network/timeline/change.h"

#include <string.h>

uint64_t timed_events_digest(timeline *history) {
    failure ignored;
    char *file = timeline_format(history);
    document *tree = document_parse("--events", file, &ignored);
    const document *events = document_get(tree, "events");
    char *text = events ? document_format(events, true) : NULL;
    uint64_t digest = text ? random_digest(0, text, strlen(text)) | 1 : 0;
    free(text);
    document_destroy(tree);
    free(file);
    return digest;
}

static json_t *list_joining(const topology *before, timeline *changed) {
    const topology *after = timeline_at(changed, 0);
    json_t *names = json_array();
    for (const topology_node *node = after->nodes; node < after->nodes + after->node_count; node++)
        if (!node->down && topology_find_node(before, node->name) == NO_NODE)
            json_array_append_new(names, json_string(node->name));
    topology_release(after);
    return json_pack("{so}", "joining", names);
}

json_t *dry_run_change(const change_dry_run *self, const char *change, failure *why) {
    const topology *present = timeline_at(self->history, self->frame);
    char *text = document_format(present->tree, false);
    timeline *copy = timeline_parse("--change", text, NULL, 0, why);
    json_t *answer = copy && timeline_add_change(copy, 0, change, true, why)
                         ? list_joining(present, copy)
                         : NULL;
    timeline_destroy(copy);
    topology_release(present);
    free(text);
    return answer;
}

// A setting inside a node or link that the file has dropped goes with it.
static bool has_place(const document *tree, const char *setting) {
    if (strncmp(setting, "nodes.", strlen("nodes.")) != 0)
        return true;
    const char *part = setting;
    for (int depth = 0; depth < 4; depth++) { // nodes.NAME.to.NAME
        size_t length = strcspn(part, ".=");
        if (part[length] != '.' || (depth == 2 && strncmp(part, "to.", 3) != 0))
            return true;
        char *key = string_format("%.*s", (int)length, part);
        tree = document_get(tree, key);
        free(key);
        if (!tree && depth % 2 == 1)
            return false;
        part += length + 1;
    }
    return true;
}

// Applies the setting, and says whether that made a difference.
static bool overrides(document *tree, const char *setting) {
    failure ignored;
    document *change = has_place(tree, setting) ? change_from_setting(setting, &ignored) : NULL;
    if (!change)
        return false;
    char *before = document_format(tree, true);
    change_apply(change, tree);
    char *after = document_format(tree, true);
    bool differs = strcmp(before, after) != 0;
    free(before);
    free(after);
    document_destroy(change);
    return differs;
}

static timeline *load_file(char *const *settings, const char *origin, const char *text,
                           json_t *kept_names, failure *why) {
    document *tree = document_parse(origin, text, why);
    if (!tree)
        return NULL;
    change_resolve_paths(tree);
    const char **kept = NULL;
    size_t count = 0;
    for (; settings && *settings; settings++) {
        if (!overrides(tree, *settings))
            continue;
        kept = (const char **)memory_resize((void *)kept, count + 1, sizeof *kept);
        kept[count++] = *settings;
        json_array_append_new(kept_names, json_text(*settings));
    }
    timeline *file = timeline_parse(origin, text, kept, count, why);
    free((void *)kept);
    document_destroy(tree);
    return file;
}

static json_t *change_toward(const change_dry_run *self, timeline *file) {
    const topology *present = timeline_at(self->history, self->frame);
    const topology *target = timeline_at(file, self->frame);
    document *change = change_between(present->tree, target->tree);
    char *line = document_format(change, true);
    json_t *text = json_text(line);
    free(line);
    document_destroy(change);
    topology_release(target);
    topology_release(present);
    return text;
}

json_t *dry_run_file(const change_dry_run *self, const char *origin, const char *text, bool exact,
                     failure *why) {
    json_t *kept = json_array(), *answer = NULL;
    timeline *file = load_file(exact ? NULL : self->settings, origin, text, kept, why);
    uint64_t events = file ? timed_events_digest(file) : 0;
    if (events && events != self->events)
        failure_set(why, STATUS_BAD_INPUT,
                    "%s: its events are not those that the run began with, and events cannot "
                    "change during a run; restore them or leave them out",
                    origin);
    else if (file)
        answer = json_pack("{so sO}", "change", change_toward(self, file), "kept", kept);
    timeline_destroy(file);
    json_decref(kept);
    return answer;
}
