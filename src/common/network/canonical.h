// The settings that peers must agree on, as topology_canonical lists them.
#pragma once
#include "base/error.h"

typedef struct settings_list settings_list;

// `key` counts from the node or link that is being listed.
void settings_add(settings_list *self, const char *key, const char *format, ...) PRINTF_LIKE(3, 4);
// Leaves a zero out. That keeps the text short, and the same as before the key existed.
void settings_add_number(settings_list *self, const char *key, double value);
