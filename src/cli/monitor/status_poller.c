#include "cli/monitor/status_poller.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/log.h"
#include "base/memory.h"
#include "cli/live/status.h"

#include <math.h>
#include <pthread.h>

enum { KEPT_POINTS = 10 * 60 * 1000 / WATCH_PERIOD_MS, PATIENCE_MS = 2000 };

struct status_poller {
    pthread_mutex_t lock;
    json_t *status, *points;
    failure why;
    bool lost; // it has answered before, but does not now
};

status_poller *status_poller_create(void) {
    status_poller *self = NEW(status_poller);
    pthread_mutex_init(&self->lock, NULL);
    self->points = json_array();
    failure_set(&self->why, STATUS_FAILED, "the testbed has not answered yet");
    return self;
}

void status_poller_destroy(status_poller *self) {
    json_decref(self->status);
    json_decref(self->points);
    pthread_mutex_destroy(&self->lock);
    free(self);
}

// Without a status all figures are null, which leaves a gap in the charts.
static json_t *make_point(const json_t *status) {
    static const char *const figures[][2] = {
        {"frame", "next_frame"},
        {"change_count", "change_count"},
        {"outage", "recent.outage.rate"},
        {"goodput_mbps", "recent.goodput_mbps"},
        {"p50_ms", "recent.latency_ms.p50"},
        {"p90_ms", "recent.latency_ms.p90"},
        {"p99_ms", "recent.latency_ms.p99"},
    };
    json_t *point =
        json_pack("{sI}", "time_ms", (json_int_t)(clock_read_ns(CLOCK_REALTIME) / NS_PER_MS));
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        const json_t *value = status_at(status, figures[i][1]);
        json_object_set_new(point, figures[i][0], value ? json_deep_copy(value) : json_null());
    }
    bool known = !isnan(status_figure(status, "recent.outage.rate"));
    json_object_set_new(point, "ci95",
                        known ? json_deep_copy(status_at(status, "recent.outage.ci95"))
                              : json_null());
    return point;
}

void status_poller_look(status_poller *self, remote *testbed) {
    failure why = {0};
    json_t *status = remote_status(testbed, PATIENCE_MS, &why);
    status_add_states(status);
    if (!status && self->status)
        log_info("%s; waiting for it", why.message);
    else if (status && self->lost)
        log_info("the testbed answers again");
    pthread_mutex_lock(&self->lock);
    self->lost = !status && (self->status || self->lost);
    json_decref(self->status);
    self->status = status;
    self->why = why;
    json_array_append_new(self->points, make_point(status));
    if (json_array_size(self->points) > KEPT_POINTS)
        json_array_remove(self->points, 0);
    pthread_mutex_unlock(&self->lock);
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
    json_t *points = json_array(), *point;
    size_t index;
    pthread_mutex_lock(&self->lock);
    json_array_foreach(self->points, index, point) {
        if (status_figure(point, "time_ms") > after_ms)
            json_array_append_new(points, json_deep_copy(point));
    }
    pthread_mutex_unlock(&self->lock);
    return json_pack("{si so}", "version", 1, "points", points);
}
