// The testbed's own certificate authority, and a key for each node and for the control client.
#pragma once
#include "base/error.h"

#include <stddef.h>

// Makes whatever is missing in `folder`, and replaces nothing. Each party needs only its own file:
// nodes/NAME/identity.pem, control/identity.pem, or authority/identity.pem to add keys.
bool keys_ensure(const char *folder, const char *const *node_names, size_t count, failure *why);
