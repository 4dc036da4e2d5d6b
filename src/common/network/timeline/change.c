// Makes changes: from a setting, from YAML, or from the difference of two trees.
#include "network/timeline/change.h"

#include "base/file.h"
#include "base/memory.h"
#include "coding/ensemble/ensemble.h"
#include "network/compile/compile.h"
#include "network/timeline/dotted_key.h"

#include <string.h>

enum { MAX_PARTS = 8 };

bool key_holds_path(const char *key) {
    return key_matches_any(key, KEYS("codes.*.ensemble", "codes.*.matrix", "codes.*.file",
                                     "nodes.*.to.*.trace", "nodes.*.to.*.trace.file",
                                     "traffic.input", "traffic.output"));
}

static void resolve_path(document *value, bool may_be_built_in) {
    if (may_be_built_in && ensemble_is_built_in(value->text))
        return;
    char *path = path_resolve(value->line ? value->origin : NULL, value->text);
    // A bare word that names no file is a mistyped built-in name, and is best refused as one.
    if (may_be_built_in && !strpbrk(value->text, "./") && !file_exists(path) &&
        !file_exists(value->text)) {
        free(path);
        return;
    }
    free(value->text);
    value->text = path;
}

static void resolve_paths_under(document *value, const char *key) {
    if (value->text && *value->text && key_holds_path(key))
        resolve_path(value, key_matches(key, "codes.*.ensemble"));
    for (size_t i = 0; value->kind == DOC_MAP && i < value->count; i++) {
        char *inner = key_join(key, value->children[i]->key);
        resolve_paths_under(value->children[i], inner);
        free(inner);
    }
}

void change_resolve_paths(document *tree) {
    resolve_paths_under(tree, "");
}

static document *scalar_at(const document *place, const char *text) {
    document *value = document_create(DOC_SCALAR, place);
    value->text = string_copy(text);
    return value;
}

static document *part_of(document *map, const char *key, document_kind kind) {
    if (!document_get(map, key))
        document_append(map, key, document_create(kind, map));
    return (document *)document_get(map, key);
}

static void add_set(document *change, const char *key, const document *value) {
    document *copy = document_copy(value);
    resolve_paths_under(copy, key);
    document_append(part_of(change, "set", DOC_MAP), key, copy);
}

static void add_unset(document *change, const char *key) {
    document_append(part_of(change, "unset", DOC_LIST), NULL, scalar_at(change, key));
}

static bool check_key(const char *key, const document *place, failure *why) {
    size_t parts = 1, length = strlen(key);
    for (const char *c = key; *c; c++)
        parts += *c == '.';
    if (!length || length > DOCUMENT_MAX_KEY || key[0] == '.' || key[length - 1] == '.' ||
        strstr(key, "..") || parts > MAX_PARTS)
        return fail_at(place, why,
                       "'%.80s' is not a key; write a dotted path, such as nodes.src.to.dst.snr_db",
                       key);
    return true;
}

// Paths and addresses are taken as typed, though YAML would see a list in "[::1]:7000".
static document *read_setting_value(const char *key, const char *text, const document *place,
                                    failure *why) {
    bool literal =
        key_holds_path(key) || key_matches_any(key, KEYS("nodes.*.address", "traffic.udp.*"));
    bool is_trace_map =
        key_matches(key, "nodes.*.to.*.trace") && *text == '{' && text[strlen(text) - 1] == '}';
    if (is_trace_map || (*text && strchr(literal ? "\"'" : "\"'{[", *text)))
        return document_parse(place->origin, text, why);
    if (*text)
        return scalar_at(place, text);
    fail_at(place, why, "the value is missing; give one, or 'null' to remove the key");
    return NULL;
}

static bool add_setting(document *change, const char *key, const char *text, failure *why) {
    if (!check_key(key, change, why))
        return false;
    if (strcmp(text, "null") == 0) {
        add_unset(change, key);
        return true;
    }
    document *value = read_setting_value(key, text, change, why);
    if (!value)
        return false;
    add_set(change, key, value);
    document_destroy(value);
    return true;
}

document *change_from_setting(const char *setting, failure *why) {
    document place = {.origin = string_format("--set %.200s", setting)};
    document *change = document_create(DOC_MAP, &place);
    size_t length = strcspn(setting, "=");
    char *key = string_format("%.*s", (int)length, setting);
    bool ok = setting[length]
                  ? add_setting(change, key, setting + length + 1, why)
                  : fail_at(change, why, "write KEY=VALUE, such as nodes.src.to.dst.snr_db=2");
    free(key);
    free(place.origin);
    if (ok)
        return change;
    document_destroy(change);
    return NULL;
}

static bool read_unset(document *change, const document *place, failure *why) {
    const char *key = NULL;
    if (!document_text(place, &key, why) || !check_key(key, place, why))
        return false;
    add_unset(change, key);
    return true;
}

static bool read_edits(document *change, const document *map, failure *why) {
    const document *set = document_get(map, "set"), *unset = document_get(map, "unset");
    if (set && set->kind != DOC_MAP)
        return fail_at(set, why, "'set' must be a map, such as {nodes.r1.down: true}");
    for (size_t i = 0; set && i < set->count; i++) {
        if (!check_key(set->children[i]->key, set->children[i], why))
            return false;
        add_set(change, set->children[i]->key, set->children[i]);
    }
    if (unset && unset->kind != DOC_LIST)
        return read_unset(change, unset, why);
    for (size_t i = 0; unset && i < unset->count; i++)
        if (!read_unset(change, unset->children[i], why))
            return false;
    return true;
}

document *change_read(const document *map, failure *why) {
    document *change = document_create(DOC_MAP, map);
    if (read_edits(change, map, why))
        return change;
    document_destroy(change);
    return NULL;
}

static bool is_same_value(const document *a, const document *b) {
    char *one = document_format(a, true), *other = document_format(b, true);
    bool same = strcmp(one, other) == 0;
    free(one);
    free(other);
    return same;
}

static void add_differences(document *change, const char *key, const document *from,
                            const document *to) {
    // The keys of `where` are a file's headings, which may have dots.
    if (!from || from->kind != DOC_MAP || to->kind != DOC_MAP ||
        key_matches(key, "nodes.*.to.*.trace.where")) {
        if (!from || !is_same_value(from, to))
            add_set(change, key, to);
        return;
    }
    for (size_t i = 0; i < from->count; i++) {
        char *inner = key_join(key, from->children[i]->key);
        if (!document_get(to, from->children[i]->key) && !key_matches(inner, "nodes.*.address"))
            add_unset(change, inner);
        free(inner);
    }
    for (size_t i = 0; i < to->count; i++) {
        char *inner = key_join(key, to->children[i]->key);
        add_differences(change, inner, document_get(from, to->children[i]->key), to->children[i]);
        free(inner);
    }
}

document *change_between(const document *from, const document *to) {
    document *change = document_create(DOC_MAP, to);
    add_differences(change, "", from, to);
    return change;
}
