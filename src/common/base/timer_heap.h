// Items ordered by time; those of one time come out in the order in which they went in.
#pragma once
#include <stddef.h>
#include <stdint.h>

#define NEVER INT64_MAX

typedef struct {
    int64_t at;
    uint64_t order;
    void *item;
} agenda_entry;

// A zeroed agenda is empty.
typedef struct {
    agenda_entry *heap;
    size_t count, capacity;
    uint64_t added;
} agenda;

void agenda_add(agenda *self, int64_t at, void *item);
int64_t agenda_next_time(const agenda *self); // NEVER when empty
void *agenda_take(agenda *self);              // NULL when empty
// Frees the agenda's own memory, and with `release` the items that are left.
void agenda_clear(agenda *self, void (*release)(void *item));
