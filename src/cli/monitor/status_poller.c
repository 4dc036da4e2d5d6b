#include "cli/monitor/status_poller.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/live/status.h"
#include "cli/monitor/chart_history.h"

#include <pthread.h>
#include <stdatomic.h>

enum { PATIENCE_MS = 2000, THEORY_RETRY_MS = 2000 };

struct status_poller {
    int64_t next_point_ns, next_theory_ns; // each belongs to one thread
    atomic_bool hurried;
    pthread_mutex_t lock; // of the rest
    json_t *status;
    json_t *state;  // all in the status that theory depends on; NULL without a status
    json_t *theory; // of that state; NULL until the recorder has worked it out
    chart_history history;
    failure why;
    bool lost; // it has answered before, but does not now
};

status_poller *status_poller_create(void) {
    status_poller *self = NEW(status_poller);
    pthread_mutex_init(&self->lock, NULL);
    chart_history_init(&self->history);
    failure_set(&self->why, STATUS_FAILED, "the testbed has not answered yet");
    return self;
}

void status_poller_destroy(status_poller *self) {
    json_decref(self->status);
    json_decref(self->state);
    json_decref(self->theory);
    chart_history_clear(&self->history);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

// Timed events are not among the counted changes, so the network's description counts too.
static json_t *state_of(const json_t *status) {
    return status ? json_pack("[o?o?o?]", json_deep_copy(status_at(status, "run")),
                              json_deep_copy(status_at(status, "change_count")),
                              json_deep_copy(status_at(status, "network")))
                  : NULL;
}

// A recorder of an earlier version knows no such request, and the page then has only `recent`.
static void add_windows(json_t *status, remote *testbed) {
    failure ignored;
    json_t *windows = remote_call(testbed, remote_recorder(testbed),
                                  &(control_request){.kind = CONTROL__REQUEST__KIND__WINDOWS},
                                  PATIENCE_MS, &ignored);
    json_object_set_new(status, "windows", windows ? windows : json_object());
}

// Takes both over.
static void keep(status_poller *self, json_t *status, json_t *state) {
    self->lost = !status && (self->status || self->lost);
    if (!json_equal(state, self->state)) {
        json_decref(self->theory);
        self->theory = NULL;
    }
    json_decref(self->status);
    json_decref(self->state);
    self->status = status;
    self->state = state;
    if (status)
        json_object_set(status, "theory", self->theory ? self->theory : json_null());
    chart_history_follow(&self->history, status);
}

void status_poller_look(status_poller *self, remote *testbed) {
    bool adds_point = clock_now_ns() >= self->next_point_ns;
    if (!atomic_exchange(&self->hurried, false) && !adds_point)
        return;
    if (adds_point)
        self->next_point_ns = clock_now_ns() + WATCH_PERIOD_MS * NS_PER_MS;
    failure why = {0};
    json_t *status = remote_status(testbed, PATIENCE_MS, &why), *state = state_of(status);
    status_add_states(status);
    if (status)
        add_windows(status, testbed);
    if (!status && self->status)
        log_info("%s; waiting for it", why.message);
    else if (status && self->lost)
        log_info("the testbed answers again");
    pthread_mutex_lock(&self->lock);
    keep(self, status, state);
    self->why = why;
    if (adds_point)
        chart_history_add(&self->history, status);
    pthread_mutex_unlock(&self->lock);
}

void status_poller_hurry(status_poller *self) {
    atomic_store(&self->hurried, true);
}

void status_poller_ask_theory(status_poller *self, remote *testbed) {
    if (clock_now_ns() < self->next_theory_ns)
        return;
    pthread_mutex_lock(&self->lock);
    json_t *state = self->theory ? NULL : json_deep_copy(self->state);
    pthread_mutex_unlock(&self->lock);
    if (!state)
        return;
    failure ignored;
    json_t *theory = remote_call(testbed, remote_recorder(testbed),
                                 &(control_request){.kind = CONTROL__REQUEST__KIND__THEORY},
                                 REMOTE_TIMEOUT_MS, &ignored);
    if (!theory)
        self->next_theory_ns = clock_now_ns() + THEORY_RETRY_MS * NS_PER_MS;
    pthread_mutex_lock(&self->lock);
    if (theory && json_equal(state, self->state)) {
        self->theory = json_deep_copy(theory);
        json_object_set(self->status, "theory", self->theory);
    }
    pthread_mutex_unlock(&self->lock);
    json_decref(theory);
    json_decref(state);
}

json_t *status_poller_status(status_poller *self, failure *why) {
    pthread_mutex_lock(&self->lock);
    json_t *status = json_deep_copy(self->status);
    if (!status)
        failure_set(why, STATUS_FAILED, "%s", self->why.message);
    pthread_mutex_unlock(&self->lock);
    return status;
}

json_t *status_poller_history(status_poller *self, double after_ms) {
    pthread_mutex_lock(&self->lock);
    json_t *points = chart_history_json(&self->history, after_ms);
    pthread_mutex_unlock(&self->lock);
    return points;
}
