#include "measure/tally.h"

#include "base/json.h"
#include "base/memory.h"
#include "measure/histogram.h"
#include "measure/interval.h"

#include <math.h>

struct tally {
    uint64_t sent, wrong, good_bytes;
    uint64_t causes[CAUSE_COUNT];
    json_t *blamed; // node name to count
    histogram *latency, *stages[STAGE_COUNT];
    // The first and last frames whose scheduled times are known.
    uint64_t first_frame, last_frame;
    double first_ms, last_ms, end_ms;
    figure_total *figures;
    size_t figure_count;
};

tally *tally_create(void) {
    tally *self = NEW(tally);
    self->blamed = json_object();
    self->latency = histogram_create();
    for (stage s = 0; s < STAGE_COUNT; s++)
        self->stages[s] = histogram_create();
    self->first_ms = self->last_ms = self->end_ms = NAN;
    return self;
}

void tally_destroy(tally *self) {
    if (!self)
        return;
    json_decref(self->blamed);
    histogram_destroy(self->latency);
    for (stage s = 0; s < STAGE_COUNT; s++)
        histogram_destroy(self->stages[s]);
    free(self->figures);
    free(self);
}

static void add_times(tally *self, const frame_record *record) {
    if (isnan(record->scheduled_ms))
        return;
    if (isnan(self->first_ms)) {
        self->first_ms = record->scheduled_ms;
        self->first_frame = record->frame;
    }
    self->last_ms = record->scheduled_ms;
    self->last_frame = record->frame;
    self->end_ms = fmax(self->end_ms, record->scheduled_ms + fmax(record->latency_ms, 0));
}

static void add_figures(tally *self, const frame_record *record) {
    if (record->figure_count > self->figure_count)
        self->figures = memory_resize(self->figures, record->figure_count, sizeof *self->figures);
    for (size_t i = 0; i < record->figure_count; i++) {
        if (i == self->figure_count)
            self->figures[self->figure_count++] = (figure_total){0};
        if (isnan(record->figures[i]))
            continue;
        self->figures[i].known++;
        self->figures[i].nonzero += record->figures[i] != 0;
        self->figures[i].sum += record->figures[i];
    }
}

void tally_add(tally *self, const frame_record *record) {
    self->sent++;
    self->causes[record->reason.cause]++;
    add_times(self, record);
    add_figures(self, record);
    if (record->reason.cause != CAUSE_NONE) {
        const char *node = record->reason.blamed;
        json_int_t before = json_integer_value(json_object_get(self->blamed, node));
        if (*node)
            json_object_set_new(self->blamed, node, json_integer(before + 1));
        return;
    }
    self->wrong += record->wrong;
    self->good_bytes += record->wrong ? 0 : record->data_bytes;
    histogram_add(self->latency, record->latency_ms);
    for (stage s = 0; s < STAGE_COUNT; s++)
        histogram_add(self->stages[s], record->stage_ms[s]);
}

uint64_t tally_sent(const tally *self) {
    return self->sent;
}

uint64_t tally_outage(const tally *self) {
    return self->sent - self->causes[CAUSE_NONE];
}

figure_total tally_figure(const tally *self, size_t column) {
    return column < self->figure_count ? self->figures[column] : (figure_total){0};
}

// The last frame's share of the schedule counts too, or a paced run would beat its own pace.
static double duration_ms(const tally *self) {
    double gaps = (double)(self->last_frame - self->first_frame);
    double schedule = gaps > 0 ? (self->last_ms - self->first_ms) / gaps * (double)self->sent : NAN;
    return fmax(self->end_ms - self->first_ms, schedule);
}

static json_t *outage_json(const tally *self) {
    json_t *causes = json_object();
    for (outage_cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
        if (self->causes[cause])
            json_object_set_new(causes, cause_name(cause),
                                json_integer((json_int_t)self->causes[cause]));
    uint64_t outage = tally_outage(self);
    interval bounds = interval_binomial(outage, self->sent);
    return json_pack("{so s[ff] so so}", "rate",
                     json_figure(self->sent ? (double)outage / (double)self->sent : NAN), "ci95",
                     bounds.low, bounds.high, "causes", causes, "by_node",
                     json_deep_copy(self->blamed));
}

json_t *tally_json(const tally *self) {
    json_t *stages = json_object();
    for (stage s = 0; s < STAGE_COUNT; s++)
        json_object_set_new(stages, stage_name(s), histogram_json(self->stages[s]));
    double ms = duration_ms(self);
    double goodput = self->good_bytes ? (double)self->good_bytes * 8e-3 / ms : 0;
    return json_pack("{s{sI sI sI sI} so so so so so so}", "frames", "sent", (json_int_t)self->sent,
                     "delivered", (json_int_t)self->causes[CAUSE_NONE], "outage",
                     (json_int_t)tally_outage(self), "wrong", (json_int_t)self->wrong, "outage",
                     outage_json(self), "duration_s", json_figure(ms / 1e3), "frames_per_second",
                     json_figure(ms > 0 ? (double)self->sent * 1e3 / ms : NAN), "goodput_mbps",
                     json_figure(goodput), "latency_ms", histogram_json(self->latency),
                     "latency_stages_ms", stages);
}
