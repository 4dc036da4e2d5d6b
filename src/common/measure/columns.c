#include "measure/columns.h"

#include "base/memory.h"

#include <string.h>

size_t columns_find(const column_list *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->names[i], name) == 0)
            return i;
    return NO_COLUMN;
}

size_t columns_add(column_list *self, const char *name) {
    size_t found = columns_find(self, name);
    if (found != NO_COLUMN)
        return found;
    self->names = memory_grow(self->names, self->count, &self->capacity, sizeof *self->names);
    self->names[self->count] = string_copy(name);
    return self->count++;
}

void columns_clear(column_list *self) {
    for (size_t i = 0; i < self->count; i++)
        free(self->names[i]);
    free(self->names);
    *self = (column_list){0};
}
