#include "topology/change.h"

#include "base/file.h"
#include "base/memory.h"
#include "ldpc/ensemble.h"
#include "topology/compile.h"

#include <string.h>

enum { MAX_PARTS = 8 };

// Whether the dotted key fits the pattern, in which '*' stands for one part.
static bool key_matches(const char *key, const char *pattern) {
    for (; *pattern; pattern++) {
        if (*pattern == '*')
            key += strcspn(key, ".");
        else if (*key++ != *pattern)
            return false;
    }
    return !*key;
}

static bool key_matches_any(const char *key, const char *const *patterns) {
    while (*patterns && !key_matches(key, *patterns))
        patterns++;
    return *patterns;
}

static char *key_join(const char *parent, const char *part) {
    return string_format("%s%s%s", parent, *parent ? "." : "", part);
}

static bool holds_path(const char *key) {
    return key_matches_any(key, KEYS("codes.*.ensemble", "codes.*.matrix", "codes.*.file",
                                     "nodes.*.to.*.trace", "traffic.input", "traffic.output"));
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
    if (value->text && *value->text && holds_path(key))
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
                       "'%.80s' is no key; write a dotted path, such as nodes.src.to.dst.snr_db",
                       key);
    return true;
}

// Paths and addresses are taken as typed, though YAML would see a list in "[::1]:7000".
static document *read_setting_value(const char *key, const char *text, const document *place,
                                    failure *why) {
    bool literal =
        holds_path(key) || key_matches_any(key, KEYS("nodes.*.address", "traffic.udp.*"));
    if (*text && strchr(literal ? "\"'" : "\"'{[", *text))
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

#define SNR_KEYS "snr_db", "ebn0_db", "esn0_db", "trace"
#define DIGITAL_KEYS "digital", "rate_mbps", "jitter_ms", "loss"

// Setting one of the `keys` of a `section` removes its `rivals`.
static const struct {
    const char *section;
    const char *keys[5], *rivals[10];
} rivalries[] = {
    {"nodes.*.to.*", {SNR_KEYS}, {SNR_KEYS, "erasure", DIGITAL_KEYS}},
    {"nodes.*.to.*", {"erasure"}, {SNR_KEYS, "fading", DIGITAL_KEYS}},
    {"nodes.*.to.*", {"digital"}, {SNR_KEYS, "fading", "erasure"}},
    {"nodes.*.to.*.fading", {"k_factor", "k_db"}, {"k_factor", "k_db", "kind"}},
    {"nodes.*", {"layer", "layers"}, {"layer", "layers"}},
    {"codes.*", {"ensemble"}, {"matrix", "file", "fountain", "rate", "extra_parity"}},
    {"codes.*", {"matrix"}, {"ensemble", "file", "fountain", "rate", "length"}},
    {"codes.*", {"fountain"}, {"ensemble", "matrix", "file"}},
    {"codes.*",
     {"file"},
     {"ensemble", "matrix", "fountain", "rate", "length", "seed", "extra_parity"}},
    {"traffic", {"input"}, {"frames", "udp", "tun"}},
    {"traffic", {"udp"}, {"frames", "input", "output", "tun"}},
    {"traffic", {"tun"}, {"frames", "input", "output", "udp"}},
};

static bool is_switched_off(const char *key, const document *value) {
    bool on = true;
    failure ignored;
    return strcmp(key, "digital") == 0 && document_flag(value, &on, &ignored) && !on;
}

static void remove_rivals(document *map, const char *section, const char *key) {
    if (document_get(map, key) && !is_switched_off(key, document_get(map, key)))
        return; // it has stood beside the others so far
    for (size_t i = 0; i < COUNT_OF(rivalries); i++)
        if (key_matches(section, rivalries[i].section) && key_matches_any(key, rivalries[i].keys))
            for (const char *const *rival = rivalries[i].rivals; *rival; rival++)
                document_remove(map, *rival);
}

// The map under this key, made if need be. `fading: rayleigh` is short for a map with that `kind`.
static document *enter_map(document *map, const char *key, const document *place) {
    const document *present = document_get(map, key);
    if (present && present->kind == DOC_MAP)
        return (document *)present;
    document *made = document_create(DOC_MAP, place);
    if (present && present->text && strcmp(key, "fading") == 0)
        document_append(made, "kind", document_copy(present));
    document_put(map, key, made);
    return made;
}

static void apply_set(document *map, const char *key, const document *value) {
    for (const char *part = key;;) {
        size_t length = strcspn(part, ".");
        char *name = string_format("%.*s", (int)length, part);
        char *section = string_format("%.*s", (int)(part - key) - (part != key), key);
        if (!is_switched_off(name, value))
            remove_rivals(map, section, name);
        if (part[length])
            map = enter_map(map, name, value);
        else
            document_put(map, name, document_copy(value));
        free(section);
        free(name);
        if (!part[length])
            return;
        part += length + 1;
    }
}

static void remove_key(const document *map, const char *key) {
    size_t length = strcspn(key, ".");
    if (!map || map->kind != DOC_MAP)
        return;
    if (!key[length]) {
        document_remove((document *)map, key);
        return;
    }
    char *name = string_format("%.*s", (int)length, key);
    remove_key(document_get(map, name), key + length + 1);
    free(name);
}

static void apply_unset(document *tree, const char *key) {
    remove_key(tree, key);
    const document *nodes = document_get(tree, "nodes");
    for (size_t i = 0; nodes && key_matches(key, "nodes.*") && i < nodes->count; i++)
        remove_key(document_get(nodes->children[i], "to"), strchr(key, '.') + 1);
}

void change_apply(const document *change, document *tree) {
    const document *set = document_get(change, "set"), *unset = document_get(change, "unset");
    for (size_t i = 0; unset && i < unset->count; i++)
        apply_unset(tree, unset->children[i]->text);
    for (size_t i = 0; set && tree->kind == DOC_MAP && i < set->count; i++)
        apply_set(tree, set->children[i]->key, set->children[i]);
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
    if (!from || from->kind != DOC_MAP || to->kind != DOC_MAP) {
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
