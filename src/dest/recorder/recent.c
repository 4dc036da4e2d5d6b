#include "dest/recorder/recent.h"

#include "base/clock.h"

#include <math.h>

static int64_t step_ns(const recent_window *self) {
    return self->step_ns ? self->step_ns : NS_PER_S;
}

static void advance(recent_window *self, int64_t now_ns) {
    if (!self->totals[0]) {
        self->origin_ns = now_ns;
        self->totals[0] = tally_create();
    }
    int64_t step = (now_ns - self->origin_ns) / step_ns(self);
    if (step - self->step > RECENT_STEPS)
        self->step = step - RECENT_STEPS;
    while (self->step < step) {
        tally **oldest = &self->totals[++self->step % RECENT_STEPS];
        tally_destroy(*oldest);
        *oldest = tally_create();
    }
}

void recent_add(recent_window *self, int64_t now_ns, const frame_record *record) {
    advance(self, now_ns);
    for (size_t i = 0; i < RECENT_STEPS && self->totals[i]; i++) {
        tally_follow(self->totals[i], &self->sampling);
        tally_add(self->totals[i], record);
    }
}

const tally *recent_totals(recent_window *self, int64_t now_ns, double *seconds) {
    advance(self, now_ns);
    int64_t first = self->step < RECENT_STEPS ? 0 : self->step - (RECENT_STEPS - 1);
    *seconds = (double)(now_ns - self->origin_ns - first * step_ns(self)) / NS_PER_S;
    return self->totals[first % RECENT_STEPS];
}

json_t *recent_json(recent_window *self, int64_t now_ns) {
    static const char *const rates[] = {"goodput_mbps", "frames_per_second"};
    double seconds;
    const tally *totals = recent_totals(self, now_ns, &seconds);
    json_t *figures = tally_json(totals);
    double busy = json_number_value(json_object_get(figures, "duration_s"));
    bool weighted = tally_outage_rate(totals).method == METHOD_WEIGHTED;
    for (size_t i = 0; i < 2 && !weighted; i++) {
        double rate = json_number_value(json_object_get(figures, rates[i]));
        json_object_set_new(figures, rates[i],
                            json_real(busy > 0 ? rate * busy / fmax(busy, seconds) : 0));
    }
    json_object_del(figures, "duration_s");
    json_object_set_new(figures, "window_s", json_real(seconds));
    return figures;
}

void recent_clear(recent_window *self) {
    for (size_t i = 0; i < RECENT_STEPS; i++)
        tally_destroy(self->totals[i]);
    *self = (recent_window){.step_ns = self->step_ns};
}
