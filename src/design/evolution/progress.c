#include "design/evolution/progress.h"

#include "base/clock.h"
#include "base/log.h"
#include "design/evolution/parallel.h"

#include <math.h>
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#define QUIET_NS (2 * NS_PER_S) // a quicker design leaves nothing in a log

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct {
    const char *task; // NULL outside progress_run
    size_t count, done;
    double least_gap_db;
    int64_t log_due_ns; // 0 before the first design, and INT64_MAX once a log has its line
} line;

static void show(size_t more_done, double gap_db) {
    pthread_mutex_lock(&lock);
    line.done += more_done;
    line.least_gap_db = fmin(line.least_gap_db, gap_db);
    if (line.task && isatty(STDERR_FILENO)) {
        char gap[48] = "";
        if (isfinite(line.least_gap_db))
            snprintf(gap, sizeof gap, ", least gap %.3f dB", line.least_gap_db);
        log_progress("%s: %zu of %zu done%s", line.task, line.done, line.count, gap);
    } else if (line.task && clock_now_ns() >= line.log_due_ns) {
        log_info("%s; this takes a while", line.task);
        line.log_due_ns = INT64_MAX;
    }
    pthread_mutex_unlock(&lock);
}

typedef struct {
    void (*job)(void *context, size_t index);
    void *context;
} counted_job;

static void run_and_count(void *context, size_t index) {
    const counted_job *self = context;
    self->job(self->context, index);
    show(1, INFINITY);
}

void progress_run(const char *task, size_t count, unsigned threads,
                  void (*job)(void *context, size_t index), void *context) {
    line.task = task;
    line.count = count;
    line.done = 0;
    line.least_gap_db = INFINITY;
    if (!line.log_due_ns)
        line.log_due_ns = clock_now_ns() + QUIET_NS;
    show(0, INFINITY);
    parallel_run(count, threads, run_and_count, &(counted_job){job, context});
    line.task = NULL;
    log_progress_end();
}

void progress_note_gap(double gap_db) {
    show(0, gap_db);
}
