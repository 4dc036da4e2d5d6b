#include "dest/recorder/averaging.h"

#include "base/clock.h"
#include "base/json.h"
#include "dest/recorder/summary.h"

static const struct {
    const char *name;
    int64_t seconds;
} LONGER[LONGER_WINDOWS] = {{"30s", 30}, {"5min", 300}};

static void add_to(recent_window *window, const run_totals *totals, int64_t now_ns,
                   const frame_record *record) {
    window->sampling = totals->sampling;
    recent_add(window, now_ns, record);
}

void averaging_add(averaging *self, const run_totals *totals, const frame_record *record) {
    int64_t now_ns = clock_now_ns();
    add_to(&self->recent, totals, now_ns, record);
    for (size_t i = 0; self->watched && i < LONGER_WINDOWS; i++)
        add_to(&self->longer[i], totals, now_ns, record);
    if (self->reset_unix_ms)
        add_to(&self->since_reset, totals, now_ns, record);
}

void averaging_clear(averaging *self) {
    recent_clear(&self->recent);
    for (size_t i = 0; i < LONGER_WINDOWS; i++)
        recent_clear(&self->longer[i]);
    recent_clear(&self->since_reset);
    self->reset_unix_ms = 0;
}

void averaging_reset(averaging *self, const run_totals *totals) {
    averaging_clear(self);
    self->since_reset.step_ns = INT64_MAX; // it never slides
    self->reset_frame = totals->recorded.frames;
    self->reset_unix_ms = clock_read_ns(CLOCK_REALTIME) / NS_PER_MS;
}

static json_t *describe_window(recent_window *window, const run_totals *totals) {
    int64_t now_ns = clock_now_ns();
    double seconds;
    json_t *figures = recent_json(window, now_ns);
    summary_add_nodes(figures, totals->outline, recent_totals(window, now_ns, &seconds),
                      &totals->columns);
    json_object_del(figures, "codes");
    return figures;
}

void averaging_describe(averaging *self, const run_totals *totals, json_t *status) {
    json_object_set_new(status, "recent", describe_window(&self->recent, totals));
    json_object_set_new(status, "reset",
                        self->reset_unix_ms
                            ? json_pack("{so sI}", "frame", json_count(self->reset_frame),
                                        "time_ms", (json_int_t)self->reset_unix_ms)
                            : json_null());
}

json_t *averaging_windows(averaging *self, const run_totals *totals) {
    json_t *windows = json_object();
    self->watched = true;
    for (size_t i = 0; i < LONGER_WINDOWS; i++) {
        self->longer[i].step_ns = LONGER[i].seconds * NS_PER_S / RECENT_STEPS;
        json_object_set_new(windows, LONGER[i].name, describe_window(&self->longer[i], totals));
    }
    if (self->reset_unix_ms)
        json_object_set_new(windows, "since_reset", describe_window(&self->since_reset, totals));
    return windows;
}
