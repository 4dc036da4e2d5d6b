// Items ordered by time; those of one time come out in the order in which they went in.
#pragma once
#include <stddef.h>
#include <stdint.h>

#define NEVER INT64_MAX

typedef struct {
    int64_t at;
    uint64_t order;
    void *item;
} timer_heap_entry;

// A zeroed heap is empty.
typedef struct {
    timer_heap_entry *heap;
    size_t count, capacity;
    uint64_t added;
} timer_heap;

void timer_heap_add(timer_heap *self, int64_t at, void *item);
int64_t timer_heap_next_time(const timer_heap *self); // NEVER when empty
void *timer_heap_take(timer_heap *self);              // NULL when empty
// Frees the heap's own memory, and with `release` the items that are left.
void timer_heap_clear(timer_heap *self, void (*release)(void *item));
