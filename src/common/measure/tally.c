#include "measure/tally.h"

#include "base/json.h"
#include "base/memory.h"
#include "measure/histogram.h"
#include "measure/latency_intervals.h"

#include <math.h>

typedef struct {
    proportion nonzero;
    double sum;
} figure_sums;

struct tally {
    frame_sampling sampling;
    uint64_t sent, delivered, wrong, good_bytes;
    proportion outage;
    double causes[CAUSE_COUNT];
    // The first and last frames whose scheduled times are known.
    uint64_t first_frame, last_frame;
    double first_ms, last_ms, end_ms;
    // A checkpoint stores the fields above as they are, and those below one by one.
    json_t *blamed; // node name to count
    histogram *latency, *stages[STAGE_COUNT];
    latency_intervals *latency_bounds;
    figure_sums *figures;
    size_t figure_count;
};

tally *tally_create(void) {
    tally *self = NEW(tally);
    self->blamed = json_object();
    self->latency = histogram_create();
    self->latency_bounds = latency_intervals_create();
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
    latency_intervals_destroy(self->latency_bounds);
    for (stage s = 0; s < STAGE_COUNT; s++)
        histogram_destroy(self->stages[s]);
    free(self->figures);
    free(self);
}

void tally_exchange(tally *self, archive *stored) {
    archive_bytes(stored, self, offsetof(tally, blamed));
    archive_object(stored, self->blamed);
    histogram_exchange(self->latency, stored);
    for (stage s = 0; s < STAGE_COUNT; s++)
        histogram_exchange(self->stages[s], stored);
    latency_intervals_exchange(self->latency_bounds, stored);
    self->figures =
        archive_array(stored, self->figures, &self->figure_count, sizeof *self->figures);
}

// Frames of different states are not of one kind, so they are treated as dependent.
void tally_follow(tally *self, const frame_sampling *sampling) {
    frame_sampling before = self->sampling;
    self->sampling = *sampling;
    if (!self->sent)
        return;
    self->sampling.memory =
        fmax(fmax(before.memory, sampling->memory), before.state != sampling->state);
    if (before.weighted && !sampling->weighted) {
        self->sampling.weighted = true;
        self->sampling.weight_column = before.weight_column;
        self->sampling.ordinary_share = before.ordinary_share;
    }
}

// These last for a time, and so take frame after frame.
static bool is_fault(outage_cause cause) {
    return cause == CAUSE_LINK_DOWN || cause == CAUSE_SOURCE_DOWN || cause == CAUSE_RELAY_DOWN ||
           cause == CAUSE_DEST_DOWN || cause == CAUSE_DROPPED || cause == CAUSE_DEADLINE ||
           cause == CAUSE_TIMEOUT;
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

static void add_figures(tally *self, const frame_record *record, double weight) {
    if (record->figure_count > self->figure_count)
        self->figures = memory_resize(self->figures, record->figure_count, sizeof *self->figures);
    for (size_t i = 0; i < record->figure_count; i++) {
        if (i == self->figure_count)
            self->figures[self->figure_count++] = (figure_sums){0};
        double value = record->figures[i], known = isnan(value) ? 0 : weight;
        proportion_add(&self->figures[i].nonzero, value != 0 ? known : 0, known);
        self->figures[i].sum += isnan(value) ? 0 : weight * value;
    }
}

static void add_outage(tally *self, const outage_reason *reason, double weight) {
    self->causes[reason->cause] += weight;
    if (is_fault(reason->cause) && !self->sampling.faultless)
        self->sampling.memory = fmax(self->sampling.memory, 1);
    double before = json_number_value(json_object_get(self->blamed, reason->blamed));
    if (*reason->blamed)
        json_object_set_new(self->blamed, reason->blamed, json_real(before + weight));
}

void tally_add(tally *self, const frame_record *record) {
    bool delivered = record->reason.cause == CAUSE_NONE;
    double weight = frame_sampling_weight(&self->sampling, record);
    self->sent++;
    // Weights are 1 on average, so the trials are counted and not weighted: that has no noise.
    proportion_add(&self->outage, delivered ? 0 : weight, 1);
    latency_intervals_add(self->latency_bounds, delivered ? record->latency_ms : NAN);
    add_times(self, record);
    add_figures(self, record, weight);
    if (!delivered) {
        add_outage(self, &record->reason, weight);
        return;
    }
    self->delivered++;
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
    return self->sent - self->delivered;
}

proportion_estimate tally_outage_rate(const tally *self) {
    return proportion_estimate_of(&self->outage, &self->sampling);
}

static const figure_sums *sums_of(const tally *self, size_t column) {
    static const figure_sums none;
    return column < self->figure_count ? &self->figures[column] : &none;
}

figure_total tally_figure(const tally *self, size_t column) {
    const figure_sums *sums = sums_of(self, column);
    return (figure_total){sums->nonzero.trials, sums->nonzero.hits, sums->sum};
}

proportion_estimate tally_nonzero_share(const tally *self, size_t column) {
    return proportion_estimate_of(&sums_of(self, column)->nonzero, &self->sampling);
}

json_t *tally_count_json(const tally *self, double count) {
    return self->sampling.weighted || !(fabs(count) < 0x1p63) ? json_figure(count)
                                                              : json_integer((json_int_t)count);
}

// The last frame's share of the schedule counts too, or a paced run would beat its own pace.
static double duration_ms(const tally *self) {
    double gaps = (double)(self->last_frame - self->first_frame);
    double schedule = gaps > 0 ? (self->last_ms - self->first_ms) / gaps * (double)self->sent : NAN;
    return fmax(self->end_ms - self->first_ms, schedule);
}

static json_t *outage_json(const tally *self) {
    json_t *causes = json_object(), *by_node = json_object(), *count;
    for (outage_cause cause = CAUSE_NONE + 1; cause < CAUSE_COUNT; cause++)
        if (self->causes[cause] > 0)
            json_object_set_new(causes, cause_name(cause),
                                tally_count_json(self, self->causes[cause]));
    const char *node;
    json_object_foreach(self->blamed, node, count)
        json_object_set_new(by_node, node, tally_count_json(self, json_number_value(count)));
    proportion_estimate rate = tally_outage_rate(self);
    interval bounds = proportion_interval(rate);
    json_t *outage =
        json_pack("{so s[ff] ss sb so so so}", "rate", json_figure(rate.share), "ci95", bounds.low,
                  bounds.high, "interval", interval_method_name(rate.method), "interval_reliable",
                  rate.reliable, "effective_frames", json_figure(rate.effective_frames), "causes",
                  causes, "by_node", by_node);
    // A kind of outage that is more likely than this shows in an ordinary frame in 95% of the runs.
    if (self->sampling.weighted)
        json_object_set_new(
            outage, "unseen_floor",
            json_real(1 - pow(0.05, 1 / (self->sampling.ordinary_share * (double)self->sent))));
    return outage;
}

static json_t *times_json(const tally *self) {
    json_t *stages = json_object();
    for (stage s = 0; s < STAGE_COUNT; s++)
        json_object_set_new(stages, stage_name(s), histogram_json(self->stages[s]));
    double ms = duration_ms(self), memory = self->sampling.memory;
    double goodput = self->good_bytes ? (double)self->good_bytes * 8e-3 / ms : 0;
    return json_pack(
        "{so so so so so sb so}", "duration_s", json_figure(ms / 1e3), "frames_per_second",
        json_figure(ms > 0 ? (double)self->sent * 1e3 / ms : NAN), "goodput_mbps",
        json_figure(goodput), "latency_ms", histogram_json(self->latency), "latency_ci95_ms",
        latency_intervals_json(self->latency_bounds, self->latency, memory),
        "latency_ci95_reliable", latency_intervals_are_reliable(self->latency_bounds, memory),
        "latency_stages_ms", stages);
}

static void make_unknown(json_t *figures) {
    const char *key;
    json_t *value;
    json_object_foreach(figures, key, value) {
        if (json_is_object(value))
            make_unknown(value);
        else
            json_object_set_new(figures, key, json_is_boolean(value) ? json_false() : json_null());
    }
}

json_t *tally_json(const tally *self) {
    json_t *figures =
        json_pack("{s{sI sI sI sI} so}", "frames", "sent", (json_int_t)self->sent, "delivered",
                  (json_int_t)self->delivered, "outage", (json_int_t)tally_outage(self), "wrong",
                  (json_int_t)self->wrong, "outage", outage_json(self));
    json_t *times = times_json(self);
    // Slow frames hold up their neighbours, and no weight can undo that.
    if (self->sampling.weighted)
        make_unknown(times);
    json_object_update_new(figures, times);
    return figures;
}
