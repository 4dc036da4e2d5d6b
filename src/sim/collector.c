#include "sim/collector.h"

#include "base/log.h"
#include "base/memory.h"
#include "node/job.h"
#include "sim/frame_schedule.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>

enum { STRETCHES_AHEAD = 64 }; // for each thread: bounds the records that wait for a slow one
enum { FRAMES_PER_LOOK = 100 };

struct collector {
    collector_setup setup;
    pthread_mutex_t lock;
    pthread_cond_t advanced;
    uint64_t assigned, collected;
    stretch *waiting; // in order
    frame_schedule times;
    atomic_bool over;
    bool ended, failed;
    failure why;
};

// At fixed frames, so that a run ends alike at any thread count, and when it was resumed.
static bool is_precise(const collector *self) {
    double wanted = self->setup.run->precision;
    if (wanted == 0 || self->collected % FRAMES_PER_LOOK != 0)
        return false;
    proportion_estimate rate = tally_outage_rate(results_totals(self->setup.kept));
    // No interval is narrower than the normal one, which costs far less to work out.
    double normal = NORMAL_975 * sqrt((1 - rate.share) / (rate.share * rate.effective_frames));
    return rate.reliable && normal <= wanted && proportion_precision(rate) <= wanted;
}

static void check_for_end(collector *self) {
    uint64_t max_errors = self->setup.run->max_errors;
    if (self->collected >= self->setup.frames || is_precise(self) ||
        (max_errors && tally_outage(results_totals(self->setup.kept)) >= max_errors))
        self->over = self->ended = true;
}

collector *collector_create(const collector_setup *setup) {
    collector *self = NEW(collector);
    self->setup = *setup;
    self->times.history = setup->run->history;
    self->assigned = self->collected = setup->earlier.frames;
    if (self->collected) {
        frame_schedule_resume(&self->times, setup->earlier.frames - 1,
                              setup->earlier.last_scheduled_ms);
        check_for_end(self);
    }
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->advanced, NULL);
    return self;
}

static void end_with(collector *self, const failure *why) {
    if (!self->failed)
        self->why = *why;
    self->over = self->failed = true;
}

static void collect(collector *self, frame_record *record) {
    if (self->over) {
        free(record);
        return;
    }
    if (self->setup.stretch_frames != NO_FRAME)
        frame_schedule_place(&self->times, record);
    if (self->setup.watcher.see)
        self->setup.watcher.see(self->setup.watcher.context, record);
    const result_sink *records = results_sink(self->setup.kept);
    failure why;
    if (!records->add(records->context, record, &why))
        end_with(self, &why);
    self->collected++;
    check_for_end(self);
}

static void collect_waiting(collector *self) {
    while (self->waiting && (self->over || self->waiting->first_frame == self->collected)) {
        stretch *first = self->waiting;
        self->waiting = first->next;
        for (size_t i = 0; i < first->count; i++)
            collect(self, first->records[i]);
        free(first->records);
        free(first);
    }
}

void collector_destroy(collector *self) {
    self->over = true;
    collect_waiting(self);
    frame_schedule_clear(&self->times);
    pthread_mutex_destroy(&self->lock);
    pthread_cond_destroy(&self->advanced);
    free(self);
}

bool collector_is_over(const collector *self) {
    const atomic_bool *interrupt = self->setup.run->interrupt;
    return self->over || (interrupt && *interrupt);
}

bool collector_assign(collector *self, stretch *work) {
    uint64_t size = self->setup.stretch_frames, frames = self->setup.frames;
    pthread_mutex_lock(&self->lock);
    while (!collector_is_over(self) && self->assigned < frames &&
           (self->assigned - self->collected) / size > STRETCHES_AHEAD * self->setup.run->threads)
        pthread_cond_wait(&self->advanced, &self->lock);
    *work = (stretch){.first_frame = self->assigned};
    self->assigned += frames - self->assigned < size ? frames - self->assigned : size;
    work->end_frame = self->assigned;
    pthread_mutex_unlock(&self->lock);
    return !collector_is_over(self) && work->first_frame < work->end_frame;
}

static void show_progress(const collector *self) {
    const char *label = self->setup.run->label;
    uint64_t outage = tally_outage(results_totals(self->setup.kept));
    if (label && self->setup.frames == NO_FRAME)
        log_progress("%s%" PRIu64 " frames, %" PRIu64 " outage", label, self->collected, outage);
    else if (label)
        log_progress("%s%" PRIu64 " of %" PRIu64 " frames, %" PRIu64 " outage", label,
                     self->collected, self->setup.frames, outage);
}

bool collector_hand_in(collector *self, stretch *work) {
    stretch *done = memory_copy(work, sizeof *work);
    *work = (stretch){.first_frame = done->first_frame + done->count, .end_frame = done->end_frame};
    pthread_mutex_lock(&self->lock);
    stretch **place = &self->waiting;
    while (*place && (*place)->first_frame < done->first_frame)
        place = &(*place)->next;
    done->next = *place;
    *place = done;
    collect_waiting(self);
    show_progress(self);
    pthread_cond_broadcast(&self->advanced);
    pthread_mutex_unlock(&self->lock);
    return !collector_is_over(self);
}

void collector_fail(collector *self, const failure *why) {
    pthread_mutex_lock(&self->lock);
    end_with(self, why);
    pthread_mutex_unlock(&self->lock);
}

bool collector_outcome(const collector *self, bool *ended, failure *why) {
    *ended = self->ended && !self->failed;
    if (self->failed)
        *why = self->why;
    return !self->failed;
}
