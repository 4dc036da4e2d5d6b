#include "base/timer_heap.h"

#include "base/memory.h"

static bool earlier(const timer_heap_entry *a, const timer_heap_entry *b) {
    return (a->at < b->at) | ((a->at == b->at) & (a->order < b->order)); // no branch to mispredict
}

void timer_heap_add(timer_heap *self, int64_t at, void *item) {
    self->heap = memory_grow(self->heap, self->count, &self->capacity, sizeof *self->heap);
    timer_heap_entry entry = {at, self->added++, item};
    size_t hole = self->count++;
    for (; hole > 0 && earlier(&entry, &self->heap[(hole - 1) / 2]); hole = (hole - 1) / 2)
        self->heap[hole] = self->heap[(hole - 1) / 2];
    self->heap[hole] = entry;
}

int64_t timer_heap_next_time(const timer_heap *self) {
    return self->count ? self->heap[0].at : NEVER;
}

void *timer_heap_take(timer_heap *self) {
    if (!self->count)
        return NULL;
    void *item = self->heap[0].item;
    timer_heap_entry last = self->heap[--self->count];
    size_t hole = 0;
    for (size_t child = 1; child < self->count; hole = child, child = 2 * hole + 1) {
        if (child + 1 < self->count)
            child += earlier(&self->heap[child + 1], &self->heap[child]);
        if (!earlier(&self->heap[child], &last))
            break;
        self->heap[hole] = self->heap[child];
    }
    self->heap[hole] = last;
    return item;
}

void timer_heap_clear(timer_heap *self, void (*release)(void *item)) {
    for (size_t i = 0; i < self->count; i++)
        release(self->heap[i].item);
    free(self->heap);
    *self = (timer_heap){0};
}
