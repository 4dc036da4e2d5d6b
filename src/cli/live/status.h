// Reading a run's status. docs/live.md has its fields.
#pragma once
#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

// The value at a dotted path of keys, or NULL.
json_t *status_at(const json_t *parent, const char *path);
double status_figure(const json_t *parent, const char *path);    // NaN when it is no number
const char *status_text(const json_t *parent, const char *path); // "" when it is no string
bool status_flag(const json_t *parent, const char *path);
// Adds a `state` to each node and link of the network. A node is "up", "down" when it is switched
// off, or "absent" when the recorder does not hear its daemon. A link is "up", "down", "absent"
// when it or one of its ends is, or "weak" when it is below what its code needs.
void status_add_states(json_t *status);
// Whether the node's daemon is there, with all its links connected, switched on or not.
bool status_is_linked(const json_t *status, const char *node);
void status_print(const json_t *status, FILE *out);
