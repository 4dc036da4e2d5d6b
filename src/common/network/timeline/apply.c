// What a change does to a tree.
#include "base/memory.h"
#include "network/compile/compile.h"
#include "network/timeline/change.h"
#include "network/timeline/dotted_key.h"

#include <string.h>

#define SNR_KEYS "snr_db", "ebn0_db", "esn0_db", "trace"
#define DIGITAL_KEYS "digital", "rate_mbps", "jitter_ms", "loss"

#define STANDARD_KEYS "standard", "information_bits", "base_graph", "rv"
#define MATRIX_KEYS "matrix", "lifting", "variable", "punctured", "shortened", "crc"

// Setting one of the `keys` of a `section` removes its `rivals`.
static const struct {
    const char *section;
    const char *keys[5], *rivals[18];
} rivalries[] = {
    {"nodes.*.to.*", {SNR_KEYS}, {SNR_KEYS, "erasure", DIGITAL_KEYS}},
    {"nodes.*.to.*", {"erasure"}, {SNR_KEYS, "fading", DIGITAL_KEYS}},
    {"nodes.*.to.*", {"digital"}, {SNR_KEYS, "fading", "erasure"}},
    {"nodes.*.to.*.fading", {"k_factor", "k_db"}, {"k_factor", "k_db", "kind"}},
    {"nodes.*", {"layer", "layers"}, {"layer", "layers"}},
    {"codes.*",
     {"ensemble"},
     {MATRIX_KEYS, STANDARD_KEYS, "file", "fountain", "rate", "extra_parity"}},
    {"codes.*", {"matrix"}, {STANDARD_KEYS, "ensemble", "file", "fountain", "rate", "length"}},
    {"codes.*", {"standard"}, {"ensemble", "matrix", "variable", "file", "fountain", "seed"}},
    {"codes.*", {"fountain"}, {MATRIX_KEYS, STANDARD_KEYS, "ensemble", "file"}},
    {"codes.*",
     {"file"},
     {MATRIX_KEYS, STANDARD_KEYS, "ensemble", "fountain", "rate", "length", "seed",
      "extra_parity"}},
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

// The map under this key, made if need be. `fading: rayleigh` is short for a map with that `kind`,
// and `trace: log.csv` for one with that `file`.
static document *enter_map(document *map, const char *key, const document *place) {
    const document *present = document_get(map, key);
    if (present && present->kind == DOC_MAP)
        return (document *)present;
    document *made = document_create(DOC_MAP, place);
    if (present && present->text && strcmp(key, "fading") == 0)
        document_append(made, "kind", document_copy(present));
    if (present && present->text && strcmp(key, "trace") == 0)
        document_append(made, "file", document_copy(present));
    document_put(map, key, made);
    return made;
}

// Sets one number of `position: [x, y]`, for a key that ends in "position.0" or "position.x" and
// so on. False when `rest` is no such key, or the node has no such position.
static bool set_coordinate(const document *node, const char *rest, const document *value) {
    static const char *const names[][3] = {{"position.0", "position.x"},
                                           {"position.1", "position.y"}};
    const document *position = document_get(node, "position");
    for (size_t i = 0; position && position->kind == DOC_LIST && i < COUNT_OF(names); i++)
        if (i < position->count && key_matches_any(rest, names[i])) {
            document *number = document_copy(value);
            free(number->key);
            number->key = NULL;
            document_destroy(position->children[i]);
            position->children[i] = number;
            return true;
        }
    return false;
}

static void apply_set(document *map, const char *key, const document *value) {
    for (const char *part = key; !set_coordinate(map, part, value);) {
        size_t length = strcspn(part, ".");
        char *name = string_format("%.*s", (int)length, part);
        char *section = string_format("%.*s", (int)(part - key) - (part != key), key);
        if (!is_switched_off(name, value))
            remove_rivals(map, section, name);
        if (part[length])
            map = enter_map(map, name, value);
        else
            document_put(map, name, document_copy(value));
        if (!part[length] && key_matches(section, "nodes.*") && strcmp(name, "forward") == 0)
            remove_keys_of_other_schemes(map);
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
