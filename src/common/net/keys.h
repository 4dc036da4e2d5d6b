// The testbed's own certificate authority, and a key for each node and for the control client.
#pragma once
#include "base/error.h"

#include <stddef.h>

// Makes whatever is missing in `folder`, and replaces nothing.
bool keys_ensure(const char *folder, const char *const *node_names, size_t count, failure *why);
