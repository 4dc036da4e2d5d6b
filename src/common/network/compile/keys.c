// What several stages share: rules about keys and names, and warnings.
#include "base/memory.h"
#include "base/text.h"
#include "network/compile/compile.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

const document *optional_section(const document *map, const char *key) {
    const document *section = document_get(map, key);
    return document_is_null(section) ? NULL : section;
}

static bool is_name(const char *text) {
    for (const char *c = text; *c; c++)
        if (!isalnum((unsigned char)*c) && (c == text || !strchr("-_", *c)))
            return false;
    return *text && strlen(text) < NAME_SIZE;
}

bool check_names(const document *map, const char *what, size_t limit, failure *why) {
    if (map->kind != DOC_MAP || !map->count)
        return fail_at(map, why, "%s must be a map; write each %s as an indented 'NAME: {...}'",
                       map->key, what);
    if (map->count > limit)
        return fail_at(map->children[limit], why, "more than %zu %ss; use fewer", limit, what);
    for (size_t i = 0; i < map->count; i++) {
        const document *entry = map->children[i];
        if (!is_name(entry->key))
            return fail_at(entry, why,
                           "'%.60s' cannot name a %s; use up to %d letters, digits, '-' and '_', "
                           "starting with a letter or digit",
                           entry->key, what, NAME_SIZE - 1);
        // Names become host names and file names, where case may not count.
        for (size_t j = 0; j < i; j++)
            if (strcasecmp(entry->key, map->children[j]->key) == 0)
                return fail_at(entry, why, "%ss '%s' and '%s' differ only in case; rename one",
                               what, map->children[j]->key, entry->key);
    }
    return true;
}

static const char *similar_name(const document *map, const char *name) {
    const char **names = NEW_ARRAY(const char *, map->count + 1);
    for (size_t i = 0; i < map->count; i++)
        names[i] = map->children[i]->key;
    const char *nearest = text_suggest(name, names);
    free((void *)names);
    return nearest;
}

int find_named(const document *map, const char *name, const char *what, const document *place,
               failure *why) {
    char known[400] = "";
    for (size_t i = 0; i < map->count; i++)
        if (strcmp(map->children[i]->key, name) == 0)
            return (int)i;
    for (size_t i = 0, used = 0; i < map->count && used < sizeof known; i++)
        used += (size_t)snprintf(known + used, sizeof known - used, "%s%s", i ? ", " : "",
                                 map->children[i]->key);
    const char *nearest = similar_name(map, name);
    if (nearest)
        fail_at(place, why, "unknown %s '%.60s'; did you mean '%s'? The %ss are: %s", what, name,
                nearest, what, known);
    else
        fail_at(place, why, "unknown %s '%.60s'; add it under '%s', or use one of: %s", what, name,
                map->key, known);
    return -1;
}

void compiler_warn(compiler *self, const document *place, const char *format, ...) {
    failure placed;
    char text[sizeof placed.message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    document_blame(place, &placed, "%s", text);
    topology *network = self->network;
    network->warnings = (char **)memory_resize((void *)network->warnings,
                                               network->warning_count + 1, sizeof(char *));
    network->warnings[network->warning_count++] = string_copy(placed.message);
}

bool refuse_unheard_goal(const document *node, const char *goal, failure *why) {
    return fail_at(node, why,
                   "'%s' must decode '%s', but has no link from it; add '%s: {snr_db: ...}' under "
                   "nodes.%s.to, or let a relay between them use 'forward: message'",
                   node->key, goal, node->key, goal);
}
