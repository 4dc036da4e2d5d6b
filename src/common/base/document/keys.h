// Rules on which keys of a map go together.
#pragma once
#include "base/document/document.h"

#define KEYS(...) ((const char *const[]){__VA_ARGS__, NULL})

// At most one of the keys may be there. `*found` is NULL when none is.
bool find_one_of(const document *map, const char *const *keys, const document **found,
                 failure *why);
// Fails with "'KEY' REASON; remove it".
bool forbid_keys(const document *map, const char *const *keys, const char *reason, failure *why);
