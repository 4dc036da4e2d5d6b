#include "design/evolution/parallel.h"

#include "base/memory.h"
#include "design/optimiser/linear_program.h"

#include <pthread.h>
#include <stdatomic.h>

typedef struct {
    void (*job)(void *context, size_t index);
    void *context;
    size_t count;
    atomic_size_t next;
} queue;

static void *work(void *argument) {
    queue *jobs = argument;
    for (size_t index = jobs->next++; index < jobs->count; index = jobs->next++)
        jobs->job(jobs->context, index);
    program_leave_thread();
    return NULL;
}

// The caller works too, so the jobs get done even where no thread can be started.
void parallel_run(size_t count, unsigned threads, void (*job)(void *context, size_t index),
                  void *context) {
    queue jobs = {.job = job, .context = context, .count = count};
    pthread_t *workers = NEW_ARRAY(pthread_t, threads);
    unsigned started = 0;
    while (started + 1 < threads && started + 1 < count &&
           pthread_create(&workers[started], NULL, work, &jobs) == 0)
        started++;
    work(&jobs);
    while (started > 0)
        pthread_join(workers[--started], NULL);
    free(workers);
}
