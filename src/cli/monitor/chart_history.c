#include "cli/monitor/chart_history.h"

#include "base/clock.h"
#include "base/memory.h"
#include "cli/live/status.h"

#include <math.h>

enum { KEPT_POINTS = 10 * 60 * 1000 / WATCH_PERIOD_MS };

static json_int_t unix_ms(void) {
    return clock_read_ns(CLOCK_REALTIME) / NS_PER_MS;
}

void chart_history_init(chart_history *self) {
    *self = (chart_history){.points = json_array(), .since_ms = unix_ms()};
}

void chart_history_clear(chart_history *self) {
    json_decref(self->points);
    json_decref(self->run);
    json_decref(self->reset);
}

// A recorder that has just restarted names no run and no reset, and that is no news.
static bool is_news(json_t **known, const json_t *value) {
    if (!value || json_is_null(value) || json_equal(*known, value))
        return false;
    json_decref(*known);
    *known = json_deep_copy(value);
    return true;
}

void chart_history_follow(chart_history *self, const json_t *status) {
    bool is_new_run = is_news(&self->run, status_at(status, "run"));
    if (is_news(&self->reset, status_at(status, "reset")) || is_new_run) {
        json_array_clear(self->points);
        self->since_ms = unix_ms();
    }
}

static json_t *copy_at(const json_t *parent, const char *path) {
    const json_t *value = status_at(parent, path);
    return value ? json_deep_copy(value) : json_null();
}

static json_t *describe_window(const json_t *window) {
    static const char *const figures[][2] = {
        {"outage", "outage.rate"},    {"goodput_mbps", "goodput_mbps"},
        {"p50_ms", "latency_ms.p50"}, {"p90_ms", "latency_ms.p90"},
        {"p99_ms", "latency_ms.p99"},
    };
    json_t *point = json_object();
    for (size_t i = 0; i < COUNT_OF(figures); i++)
        json_object_set_new(point, figures[i][0], copy_at(window, figures[i][1]));
    bool known = !isnan(status_figure(window, "outage.rate"));
    json_object_set_new(point, "ci95", known ? copy_at(window, "outage.ci95") : json_null());
    return point;
}

void chart_history_add(chart_history *self, const json_t *status) {
    // Until the first reset, the run's own totals are those since its start.
    json_t *windows = json_pack("{so}", "since_reset", describe_window(status)), *window;
    const char *name;
    json_object_foreach(status_at(status, "windows"), name, window)
        json_object_set_new(windows, name, describe_window(window));
    json_t *point =
        json_pack("{sI so so so so}", "time_ms", unix_ms(), "frame", copy_at(status, "next_frame"),
                  "change_count", copy_at(status, "change_count"), "theory",
                  copy_at(status, "theory"), "windows", windows);
    json_object_update_new(point, describe_window(status_at(status, "recent")));
    json_array_append_new(self->points, point);
    if (json_array_size(self->points) > KEPT_POINTS)
        json_array_remove(self->points, 0);
}

json_t *chart_history_json(const chart_history *self, double after_ms) {
    json_t *points = json_array(), *point;
    size_t index;
    json_array_foreach(self->points, index, point) {
        if (status_figure(point, "time_ms") > after_ms)
            json_array_append_new(points, json_deep_copy(point));
    }
    return json_pack("{si sI so}", "version", 1, "since_ms", self->since_ms, "points", points);
}
