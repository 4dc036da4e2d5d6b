// The tree itself, and typed reading of its values.
#include "base/document/document.h"

#include "base/memory.h"
#include "base/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

document *document_create(document_kind kind, const document *place) {
    document *node = NEW(document);
    node->kind = kind;
    node->origin = string_copy(place->origin);
    node->line = place->line;
    return node;
}

void document_append(document *parent, const char *key, document *child) {
    char *own_key = key ? string_copy(key) : NULL;
    free(child->key);
    child->key = own_key;
    // The array doubles whenever the count reaches a power of two.
    if ((parent->count & (parent->count - 1)) == 0)
        parent->children = (document **)memory_resize(
            (void *)parent->children, parent->count ? 2 * parent->count : 1, sizeof(document *));
    parent->children[parent->count++] = child;
}

static size_t find_key(const document *map, const char *key) {
    size_t i = 0;
    while (i < map->count && strcmp(map->children[i]->key, key) != 0)
        i++;
    return i;
}

void document_put(document *map, const char *key, document *child) {
    size_t index = find_key(map, key);
    document_append(map, key, child);
    if (index + 1 < map->count) {
        document_destroy(map->children[index]);
        map->children[index] = map->children[--map->count];
    }
}

void document_remove(document *map, const char *key) {
    size_t index = find_key(map, key);
    if (index == map->count)
        return;
    document_destroy(map->children[index]);
    for (map->count--; index < map->count; index++)
        map->children[index] = map->children[index + 1];
}

document *document_copy(const document *node) {
    if (!node)
        return NULL;
    document *copy = document_create(node->kind, node);
    copy->key = node->key ? string_copy(node->key) : NULL;
    copy->text = node->text ? string_copy(node->text) : NULL;
    for (size_t i = 0; i < node->count; i++)
        document_append(copy, node->children[i]->key, document_copy(node->children[i]));
    return copy;
}

void document_destroy(document *node) {
    if (!node)
        return;
    for (size_t i = 0; i < node->count; i++)
        document_destroy(node->children[i]);
    free((void *)node->children);
    free(node->key);
    free(node->text);
    free(node->origin);
    free(node);
}

const document *document_get(const document *map, const char *key) {
    if (!map || map->kind != DOC_MAP)
        return NULL;
    size_t index = find_key(map, key);
    return index < map->count ? map->children[index] : NULL;
}

bool document_is_null(const document *node) {
    return !node || (node->kind == DOC_SCALAR && !node->text);
}

void document_blame(const document *node, failure *why, const char *format, ...) {
    char cause[sizeof why->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(cause, sizeof cause, format, arguments);
    va_end(arguments);
    if (node->line)
        failure_set(why, STATUS_BAD_INPUT, "%s:%u: %s", node->origin, node->line, cause);
    else
        failure_set(why, STATUS_BAD_INPUT, "%.300s: %s", node->origin, cause);
    for (char *c = why->message; *c; c++)
        if (iscntrl((unsigned char)*c))
            *c = '?';
}

enum { LIST_SIZE = 512 };

static const char *join_words(const char *const *words, char list[LIST_SIZE]) {
    size_t used = 0;
    list[0] = '\0';
    for (size_t i = 0; words[i] && used < LIST_SIZE; i++)
        used += (size_t)snprintf(list + used, LIST_SIZE - used, "%s%s", i ? ", " : "", words[i]);
    return list;
}

static const char *name_of(const document *node) {
    return node->key ? node->key : "this value";
}

static bool refuse_key(const document *map, size_t index, const char *const *keys, failure *why) {
    const document *child = map->children[index], *before = index ? map->children[index - 1] : NULL;
    if (before && before->text && isdigit((unsigned char)child->key[0]) && document_is_null(child))
        return fail_at(
            child, why,
            "'%s: %.40s,%s' reads as two keys, because of a decimal comma; write %.40s.%s "
            "(or %.40s%s, if the comma groups thousands)",
            before->key, before->text, child->key, before->text, child->key, before->text,
            child->key);
    if (strpbrk(child->key, ":=") && document_is_null(child))
        return fail_at(child, why, "'%s' reads as one word; write 'key: value', with a space",
                       child->key);
    if (strstr(child->key, "\u00a0"))
        return fail_at(child, why, "'%s' holds a no-break space; retype it with plain spaces",
                       child->key);
    const char *nearest = text_suggest(child->key, keys);
    if (nearest)
        return fail_at(child, why, "unknown key '%s'; did you mean '%s'?", child->key, nearest);
    char list[LIST_SIZE];
    return fail_at(child, why, "unknown key '%s'; check its indentation, or use one of: %s",
                   child->key, join_words(keys, list));
}

bool document_check_keys(const document *map, const char *const *keys, failure *why) {
    char list[LIST_SIZE];
    if (!map)
        return true;
    if (map->kind != DOC_MAP)
        return fail_at(map, why, "%s must be a map of 'key: value' pairs, with keys among: %s",
                       name_of(map), join_words(keys, list));
    for (size_t i = 0; i < map->count; i++) {
        const char *const *key = keys;
        while (*key && strcmp(*key, map->children[i]->key) != 0)
            key++;
        if (!*key)
            return refuse_key(map, i, keys, why);
    }
    return true;
}

bool document_text(const document *node, const char **value, failure *why) {
    if (!node)
        return true;
    if (node->kind != DOC_SCALAR)
        return fail_at(node, why, "%s takes a single value, not a %s", name_of(node),
                       node->kind == DOC_MAP ? "map" : "list");
    if (!node->text)
        return fail_at(node, why, "%s has no value; give it one, or remove it", name_of(node));
    *value = node->text;
    return true;
}

static const char *comma_advice(const char *text) {
    return strchr(text, ',') ? "; write a point for a decimal comma, and no thousands separator"
                             : "";
}

bool document_number(const document *node, const char *unit, double low, double high, double *value,
                     failure *why) {
    const char *text = NULL;
    double number;
    if (!document_text(node, &text, why) || !text)
        return !node;
    bool is_share = !unit && low == 0 && high <= 1;
    if (unit && strcmp(unit, "Mb/s") == 0 && strcasestr(text, "bps"))
        return fail_at(node, why,
                       "'%.60s' may mean bits or, as in netem, bytes; write bits a second, such as "
                       "100kbit or 10mbit",
                       text);
    if (!text_number(text, is_share ? "%" : unit, &number) || number < low || number > high)
        return fail_at(node, why, "%s must be a number from %g to %g%s%s, not '%.60s'%s",
                       name_of(node), low, high, unit ? " " : "", unit ? unit : "", text,
                       comma_advice(text));
    *value = number + 0.0; // never a negative zero
    return true;
}

bool document_count(const document *node, uint64_t low, uint64_t high, uint64_t *value,
                    failure *why) {
    const char *text = NULL;
    uint64_t number;
    if (!document_text(node, &text, why) || !text)
        return !node;
    if (!text_count(text, &number) || number < low || number > high)
        return fail_at(node, why,
                       "%s must be a whole number from %" PRIu64 " to %" PRIu64 ", not '%.60s'%s",
                       name_of(node), low, high, text, comma_advice(text));
    *value = number;
    return true;
}

static int find_word(const char *word, const char *const *words) {
    for (int i = 0; words[i]; i++)
        if (strcasecmp(word, words[i]) == 0)
            return i;
    return -1;
}

bool document_flag(const document *node, bool *value, failure *why) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on", "0", "1", NULL};
    const char *text = NULL;
    if (!document_text(node, &text, why) || !text)
        return !node;
    int index = find_word(text, words);
    if (index < 0)
        return fail_at(node, why, "%s must be true or false, not '%.60s'", name_of(node), text);
    *value = index % 2;
    return true;
}

bool document_choice(const document *node, const char *const *choices, int *value, failure *why) {
    const char *text = NULL;
    if (!document_text(node, &text, why) || !text)
        return !node;
    int index = find_word(text, choices);
    if (index >= 0) {
        *value = index;
        return true;
    }
    char list[LIST_SIZE];
    const char *nearest = text_suggest(text, choices);
    return fail_at(node, why, "%s cannot be '%.60s'; %s%s%suse one of: %s", name_of(node), text,
                   nearest ? "did you mean '" : "", nearest ? nearest : "",
                   nearest ? "'? Else " : "", join_words(choices, list));
}
