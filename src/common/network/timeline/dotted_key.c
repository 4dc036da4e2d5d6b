#include "network/timeline/dotted_key.h"

#include "base/memory.h"

#include <string.h>

bool key_matches(const char *key, const char *pattern) {
    for (; *pattern; pattern++) {
        if (*pattern == '*')
            key += strcspn(key, ".");
        else if (*key++ != *pattern)
            return false;
    }
    return !*key;
}

bool key_matches_any(const char *key, const char *const *patterns) {
    while (*patterns && !key_matches(key, *patterns))
        patterns++;
    return *patterns;
}

char *key_join(const char *parent, const char *part) {
    return string_format("%s%s%s", parent, *parent ? "." : "", part);
}
