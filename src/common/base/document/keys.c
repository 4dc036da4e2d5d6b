#include "base/document/keys.h"

bool find_one_of(const document *map, const char *const *keys, const document **found,
                 failure *why) {
    *found = NULL;
    for (; *keys; keys++) {
        const document *value = document_get(map, *keys);
        if (value && *found)
            return fail_at(value->line && value->line < (*found)->line ? *found : value, why,
                           "'%s' and '%s' exclude each other; keep one of them", (*found)->key,
                           value->key);
        *found = value ? value : *found;
    }
    return true;
}

bool forbid_keys(const document *map, const char *const *keys, const char *reason, failure *why) {
    for (; *keys; keys++)
        if (document_get(map, *keys))
            return fail_at(document_get(map, *keys), why, "'%s' %s; remove it", *keys, reason);
    return true;
}
