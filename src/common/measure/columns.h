// The names of a run's per-link and per-node figures. Names are only added, so an index lasts.
#pragma once
#include <stddef.h>

#define NO_COLUMN ((size_t)-1)

// A zeroed list is empty.
typedef struct {
    char **names;
    size_t count, capacity;
} column_list;

size_t columns_find(const column_list *self, const char *name); // or NO_COLUMN
size_t columns_add(column_list *self, const char *name);        // finds it, or appends it
void columns_clear(column_list *self);
