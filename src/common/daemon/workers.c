#include "daemon/workers.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"

#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

struct workers {
    uv_async_t bell;
    void (*done)(void *context, job *work);
    void *context;
    _Atomic uint64_t run, floor;
    pthread_mutex_t lock;
    pthread_cond_t posted;
    job *waiting, *finished; // by frame; newest first
    unsigned open_jobs, started, limit;
    bool stopping;
    pthread_t threads[];
};

static job *await_job(workers *self) {
    pthread_mutex_lock(&self->lock);
    while (!self->waiting && !self->stopping)
        pthread_cond_wait(&self->posted, &self->lock);
    job *work = self->stopping ? NULL : self->waiting;
    if (work)
        self->waiting = work->next;
    pthread_mutex_unlock(&self->lock);
    return work;
}

static void *serve(void *context) {
    workers *self = context;
    workspace *tools = workspace_create();
    for (job *work; (work = await_job(self));) {
        work->started_ns = clock_now_ns();
        work->skipped = work->run != self->run || work->frame < self->floor;
        if (!work->skipped)
            jobs_run(&work, 1, tools);
        pthread_mutex_lock(&self->lock);
        work->next = self->finished;
        self->finished = work;
        pthread_mutex_unlock(&self->lock);
        uv_async_send(&self->bell);
    }
    workspace_destroy(tools);
    return NULL;
}

static void hand_back(uv_async_t *bell) {
    workers *self = bell->data;
    job *oldest = NULL;
    pthread_mutex_lock(&self->lock);
    for (job *work; (work = self->finished); oldest = work) {
        self->finished = work->next;
        work->next = oldest;
    }
    pthread_mutex_unlock(&self->lock);
    for (job *work; (work = oldest);) {
        oldest = work->next;
        self->open_jobs--;
        self->done(self->context, work);
    }
}

workers *workers_create(uv_loop_t *loop, unsigned threads, void (*done)(void *context, job *work),
                        void *context) {
    workers *self = memory_zeroed(1, sizeof *self + threads * sizeof(pthread_t));
    uv_async_init(loop, &self->bell, hand_back);
    self->bell.data = self;
    self->done = done;
    self->context = context;
    self->limit = threads;
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->posted, NULL);
    return self;
}

static void destroy_jobs(job *list) {
    for (job *work; (work = list); job_destroy(work))
        list = work->next;
}

static void release(uv_handle_t *bell) {
    free(bell->data);
}

void workers_destroy(workers *self) {
    if (!self)
        return;
    pthread_mutex_lock(&self->lock);
    self->stopping = true;
    pthread_cond_broadcast(&self->posted);
    pthread_mutex_unlock(&self->lock);
    for (unsigned i = 0; i < self->started; i++)
        pthread_join(self->threads[i], NULL);
    destroy_jobs(self->waiting);
    destroy_jobs(self->finished);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->posted);
    uv_close((uv_handle_t *)&self->bell, release);
}

static void start_thread(workers *self) {
    int problem = pthread_create(&self->threads[self->started], NULL, serve, self);
    if (!problem) {
        self->started++;
        return;
    }
    log_warning("cannot start a worker thread: %s", strerror(problem));
    if (self->started > 0)
        self->limit = self->started;
}

void workers_submit(workers *self, job *work) {
    pthread_mutex_lock(&self->lock);
    job **place = &self->waiting;
    while (*place && (*place)->frame <= work->frame)
        place = &(*place)->next;
    work->next = *place;
    *place = work;
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->posted);
    if (++self->open_jobs > self->started && self->started < self->limit)
        start_thread(self);
}

void workers_follow(workers *self, uint64_t run, uint64_t floor) {
    self->floor = floor;
    self->run = run;
}
