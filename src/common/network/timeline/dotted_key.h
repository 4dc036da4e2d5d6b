// Keys such as nodes.src.to.dst. Private to this folder.
#pragma once
#include <stdbool.h>

// In a pattern, '*' stands for one part. `patterns` is NULL-ended.
bool key_matches(const char *key, const char *pattern);
bool key_matches_any(const char *key, const char *const *patterns);
// `parent` may be empty. The caller frees the result.
char *key_join(const char *parent, const char *part);
