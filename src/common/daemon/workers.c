#include "daemon/workers.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <string.h>

enum {
    SHORT_NS = 250000,            // the typical job that the loop may run
    MOST_EDGE_UPDATES = 20000000, // and the worst: some 10 ms, in which no heartbeat is sent
    REFERENCE_SLOWNESS = 10,
    TYPICAL_OF = 8,     // jobs, about
    JOBS_PER_TURN = 16, // before the loop looks at its sockets again
    SPARE_THREADS = 4,  // with this many, there are cores to spare beside the other daemons
};

struct workers {
    uv_async_t bell;
    uv_check_t turn_end;
    uv_idle_t awake; // while it is active, the loop does not sleep
    unsigned open_handles;
    bool polls;
    job *own; // for the loop's thread, by frame
    workspace *own_tools;
    const topology *network;    // of the last job
    bool bounded;               // none of its jobs can take long
    _Atomic int64_t typical_ns; // 0 until one of its jobs has run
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

// The cost is taken from CPU time, which other processes do not stretch.
static void run_jobs(workers *self, job *const *jobs, size_t count, workspace *tools) {
    job *wanted[JOBS_PER_TURN];
    size_t wanted_count = 0;
    int64_t now = clock_now_ns(), decode_ns = workspace_decode_ns(tools), nominal_ns = 0;
    for (size_t i = 0; i < count; i++) {
        jobs[i]->started_ns = now;
        jobs[i]->skipped = jobs[i]->run != self->run || jobs[i]->frame < self->floor;
        if (!jobs[i]->skipped)
            wanted[wanted_count++] = jobs[i];
    }
    if (wanted_count == 0)
        return;
    jobs_run(wanted, wanted_count, tools);
    decode_ns = workspace_decode_ns(tools) - decode_ns;
    for (size_t i = 0; i < wanted_count; i++)
        nominal_ns += wanted[i]->nominal_ns;
    int64_t each_ns = 1 + (decode_ns ? decode_ns : nominal_ns) / (int64_t)wanted_count;
    int64_t before_ns = self->typical_ns;
    self->typical_ns = before_ns ? before_ns + (each_ns - before_ns) / TYPICAL_OF : each_ns;
}

static void *serve(void *context) {
    workers *self = context;
    workspace *tools = workspace_create();
    for (job *work; (work = await_job(self));) {
        run_jobs(self, &work, 1, tools);
        pthread_mutex_lock(&self->lock);
        work->next = self->finished;
        self->finished = work;
        pthread_mutex_unlock(&self->lock);
        uv_async_send(&self->bell);
    }
    workspace_destroy(tools);
    return NULL;
}

static void stay_awake(uv_idle_t *awake) {
    const workers *self = awake->data;
    if (!self->own) // it polls, so let in whoever shares this core
        sched_yield();
}

static void run_own(uv_check_t *turn_end) {
    workers *self = turn_end->data;
    job *batch[JOBS_PER_TURN];
    size_t count = 0;
    for (; self->own && count < JOBS_PER_TURN; self->own = self->own->next)
        batch[count++] = self->own;
    if (count == 0)
        return;
    run_jobs(self, batch, count, self->own_tools);
    for (size_t i = 0; i < count; i++)
        self->done(self->context, batch[i]);
    if (!self->own && !self->polls)
        uv_idle_stop(&self->awake);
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
    uv_check_init(loop, &self->turn_end);
    uv_check_start(&self->turn_end, run_own);
    uv_idle_init(loop, &self->awake);
    self->bell.data = self->turn_end.data = self->awake.data = self;
    self->open_handles = 3;
    self->own_tools = workspace_create();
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

static void release(uv_handle_t *handle) {
    workers *self = handle->data;
    if (--self->open_handles == 0)
        free(self);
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
    destroy_jobs(self->own);
    workspace_destroy(self->own_tools);
    topology_release(self->network);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->posted);
    uv_close((uv_handle_t *)&self->bell, release);
    uv_close((uv_handle_t *)&self->turn_end, release);
    uv_close((uv_handle_t *)&self->awake, release);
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

static void insert_by_frame(job **place, job *work) {
    while (*place && (*place)->frame <= work->frame)
        place = &(*place)->next;
    work->next = *place;
    *place = work;
}

static bool has_bounded_jobs(const topology *network) {
    double rounds = network->iterations *
                    (network->algorithm == ALGORITHM_REFERENCE ? REFERENCE_SLOWNESS : 1.0);
    for (const topology_node *node = network->nodes; node < network->nodes + network->node_count;
         node++)
        if (node->code && rounds * (double)code_describe(node->code)->edges > MOST_EDGE_UPDATES)
            return false;
    return true;
}

// A thread runs the first job of each state of the network, which may have to prepare a code.
static bool suits_loop(workers *self, const job *work) {
    if (work->network != self->network) {
        topology_release(self->network);
        self->network = topology_retain(work->network);
        self->bounded = has_bounded_jobs(work->network);
        self->typical_ns = 0;
    }
    int64_t typical_ns = self->typical_ns;
    // Where there are cores to spare, threads take what piles up.
    bool piles_up = self->own && self->own->next && self->limit >= SPARE_THREADS;
    return self->bounded && typical_ns > 0 && typical_ns < SHORT_NS && !piles_up;
}

void workers_poll_busily(workers *self) {
    self->polls = true;
    uv_idle_start(&self->awake, stay_awake);
}

void workers_submit(workers *self, job *work) {
    if (suits_loop(self, work)) {
        insert_by_frame(&self->own, work);
        uv_idle_start(&self->awake, stay_awake);
        return;
    }
    pthread_mutex_lock(&self->lock);
    insert_by_frame(&self->waiting, work);
    pthread_mutex_unlock(&self->lock);
    pthread_cond_signal(&self->posted);
    if (++self->open_jobs > self->started && self->started < self->limit)
        start_thread(self);
}

void workers_follow(workers *self, uint64_t run, uint64_t floor) {
    self->floor = floor;
    self->run = run;
}
