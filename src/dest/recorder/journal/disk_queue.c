#include "dest/recorder/journal/disk_queue.h"

#include "base/clock.h"
#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

#define GATHER_NS (20 * NS_PER_MS)
enum { URGENT_BYTES = 512 << 10, MALLOC_BYTES = 16 };

typedef struct {
    disk_step *step;
    void *context, *item;
} task;

typedef struct {
    task *tasks;
    size_t count, capacity, bytes;
} batch;

struct disk_queue {
    disk_step *end_batch;
    void *context;
    pthread_mutex_t lock;
    pthread_cond_t posted, finished;
    pthread_t thread;
    batch waiting;
    atomic_size_t bytes;
    unsigned awaiting; // threads in disk_queue_await
    bool started, sleeps, stopping;
    atomic_bool failed;
    failure why; // written once, before `failed`
};

static void note_failure(disk_queue *self, const failure *why) {
    if (!self->failed)
        self->why = *why;
    self->failed = true;
}

static void run_batch(disk_queue *self, const batch *work) {
    failure why;
    for (const task *next = work->tasks; next < work->tasks + work->count; next++) {
        if (!self->failed && !next->step(next->context, next->item, &why))
            note_failure(self, &why);
        free(next->item);
    }
    if (!self->end_batch(self->context, NULL, &why))
        note_failure(self, &why);
    free(work->tasks);
}

// Lets work gather, so that neither a wake-up nor a write is spent on each frame.
static void gather(disk_queue *self) {
    int64_t until = clock_now_ns() + GATHER_NS;
    struct timespec at = {until / NS_PER_S, until % NS_PER_S};
    while (!self->stopping && !(self->awaiting && self->waiting.count) &&
           self->waiting.bytes < URGENT_BYTES &&
           pthread_cond_timedwait(&self->posted, &self->lock, &at) == 0)
        continue;
}

static void *serve(void *context) {
    disk_queue *self = context;
    pthread_mutex_lock(&self->lock);
    while (self->waiting.count || !self->stopping) {
        self->sleeps = !self->waiting.count;
        if (self->sleeps) {
            pthread_cond_wait(&self->posted, &self->lock);
            continue;
        }
        batch work = self->waiting;
        self->waiting = (batch){0};
        pthread_mutex_unlock(&self->lock);
        run_batch(self, &work);
        pthread_mutex_lock(&self->lock);
        self->bytes -= work.bytes;
        pthread_cond_broadcast(&self->finished);
        gather(self);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

disk_queue *disk_queue_create(disk_step *end_batch, void *context) {
    disk_queue *self = NEW(disk_queue);
    self->end_batch = end_batch;
    self->context = context;
    pthread_condattr_t monotonic;
    pthread_condattr_init(&monotonic);
    pthread_condattr_setclock(&monotonic, CLOCK_MONOTONIC);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->posted, &monotonic);
    pthread_cond_init(&self->finished, NULL);
    pthread_condattr_destroy(&monotonic);
    return self;
}

void disk_queue_destroy(disk_queue *self) {
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_cond_signal(&self->posted);
    pthread_mutex_unlock(&self->lock);
    if (self->started)
        pthread_join(self->thread, NULL);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->posted);
    pthread_cond_destroy(&self->finished);
    free(self);
}

static bool start_thread(disk_queue *self) {
    int problem = pthread_create(&self->thread, NULL, serve, self);
    failure why;
    if (problem) {
        failure_set(&why, STATUS_FAILED, "cannot start a thread to write the results: %s",
                    strerror(problem));
        note_failure(self, &why);
    }
    return self->started = !problem;
}

void disk_queue_add(disk_queue *self, disk_step *step, void *context, void *item, size_t bytes) {
    pthread_mutex_lock(&self->lock);
    if (self->started || (!self->failed && start_thread(self))) {
        batch *work = &self->waiting;
        work->tasks = memory_grow(work->tasks, work->count, &work->capacity, sizeof(task));
        work->tasks[work->count++] = (task){step, context, item};
        bytes += 2 * sizeof(task) + MALLOC_BYTES;
        work->bytes += bytes;
        self->bytes += bytes;
        if (self->sleeps || work->bytes >= URGENT_BYTES)
            pthread_cond_signal(&self->posted);
    } else {
        free(item);
    }
    pthread_mutex_unlock(&self->lock);
}

size_t disk_queue_bytes(const disk_queue *self) {
    return self->bytes;
}

void disk_queue_await(disk_queue *self, size_t bytes) {
    if (self->bytes <= bytes)
        return;
    pthread_mutex_lock(&self->lock);
    self->awaiting++;
    while (self->bytes > bytes) {
        pthread_cond_signal(&self->posted);
        pthread_cond_wait(&self->finished, &self->lock);
    }
    self->awaiting--;
    pthread_mutex_unlock(&self->lock);
}

bool disk_queue_check(const disk_queue *self, failure *why) {
    if (!self->failed)
        return true;
    *why = self->why;
    return false;
}
