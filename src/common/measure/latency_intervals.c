// The mean has the interval of its batch means. A percentile's follows Woodruff (1952): find the
// interval for the share of frames that are faster than it, and read both ends off the histogram.
// How well that share is known shows in a coarse histogram of each batch.
#include "measure/latency_intervals.h"

#include "base/memory.h"
#include "measure/batch_means.h"
#include "measure/interval.h"

#include <math.h>

// Each doubling from 2^-20 ms up has STEPS buckets, made when first used.
enum { STEPS = 32, LOWEST_POWER = -20, OCTAVES = 52 };

typedef struct {
    uint64_t counts[MAX_BATCHES][STEPS];
} octave;

struct latency_intervals {
    batch_sums sums;
    double count, mean, squares; // the last about the mean, by Welford's method
    octave *octaves[OCTAVES];
};

latency_intervals *latency_intervals_create(void) {
    return NEW(latency_intervals);
}

void latency_intervals_destroy(latency_intervals *self) {
    for (size_t i = 0; self && i < OCTAVES; i++)
        free(self->octaves[i]);
    free(self);
}

static size_t bucket_of(double ms) {
    int power;
    double inside = fmin(fmax(ms, ldexp(1, LOWEST_POWER)), ldexp(1, LOWEST_POWER + OCTAVES - 1));
    double mantissa = 2 * frexp(inside, &power);
    return (size_t)(power - 1 - LOWEST_POWER) * STEPS + (size_t)((mantissa - 1) * STEPS);
}

static void merge_batches(octave *self) {
    for (size_t i = 0; self && i < MAX_BATCHES; i++)
        for (size_t step = 0; step < STEPS; step++)
            self->counts[i][step] =
                2 * i < MAX_BATCHES ? self->counts[2 * i][step] + self->counts[2 * i + 1][step] : 0;
}

void latency_intervals_add(latency_intervals *self, double ms) {
    unsigned merges = self->sums.merges;
    batch_sums_add(&self->sums, isnan(ms) ? 0 : ms, !isnan(ms));
    for (size_t i = 0; merges != self->sums.merges && i < OCTAVES; i++)
        merge_batches(self->octaves[i]);
    if (isnan(ms))
        return;
    size_t bucket = bucket_of(ms);
    if (!self->octaves[bucket / STEPS])
        self->octaves[bucket / STEPS] = NEW(octave);
    self->octaves[bucket / STEPS]->counts[batch_sums_last(&self->sums)][bucket % STEPS]++;
    double step = ms - self->mean;
    self->mean += step / ++self->count;
    self->squares += step * (ms - self->mean);
}

void latency_intervals_exchange(latency_intervals *self, archive *stored) {
    ARCHIVE(stored, self->sums);
    ARCHIVE(stored, self->count);
    ARCHIVE(stored, self->mean);
    ARCHIVE(stored, self->squares);
    for (size_t i = 0; i < OCTAVES; i++)
        self->octaves[i] = archive_block(stored, self->octaves[i], sizeof(octave));
}

// The variance of the share of frames below this bucket, over that for independent frames. NaN
// when all frames are on one side.
static double design_effect(const latency_intervals *self, size_t edge, double memory) {
    batch_sums faster = self->sums;
    for (size_t i = 0; i < MAX_BATCHES; i++) {
        uint64_t count = 0;
        for (size_t at = 0; at * STEPS < edge; at++)
            for (size_t step = 0; self->octaves[at] && step < STEPS && at * STEPS + step < edge;
                 step++)
                count += self->octaves[at]->counts[i][step];
        faster.parts[i] = (double)count;
    }
    batch_estimate share = batch_sums_estimate(&faster, memory);
    double independent = share.mean * (1 - share.mean) / self->count;
    return independent > 0 ? share.variance / independent : NAN;
}

static json_t *percentile_json(const latency_intervals *self, const histogram *all, double fraction,
                               batch_estimate mean, double memory) {
    size_t bucket = bucket_of(histogram_percentile(all, fraction));
    double effect =
        fmax(design_effect(self, bucket, memory), design_effect(self, bucket + 1, memory));
    if (isnan(effect) && self->squares > 0) // one bucket holds every frame
        effect = mean.variance * self->count * self->count / self->squares;
    double effective = self->count / fmax(effect, 1);
    // So few frames might all be faster than the true percentile, so nothing bounds it.
    if (pow(fraction, effective) > 0.025)
        return json_null();
    interval shares = interval_effective(fraction, effective);
    return json_pack("[ff]", histogram_percentile(all, shares.low),
                     histogram_percentile(all, shares.high));
}

json_t *latency_intervals_json(const latency_intervals *self, const histogram *all, double memory) {
    batch_estimate mean = batch_sums_estimate(&self->sums, memory);
    if (!isfinite(mean.variance))
        return json_pack("{sn sn sn}", "mean", "p50", "p99");
    double reach = NORMAL_975 * sqrt(mean.variance);
    return json_pack("{s[ff] so so}", "mean", fmax(mean.mean - reach, fmin(mean.mean, 0)),
                     mean.mean + reach, "p50", percentile_json(self, all, 0.5, mean, memory), "p99",
                     percentile_json(self, all, 0.99, mean, memory));
}

bool latency_intervals_are_reliable(const latency_intervals *self, double memory) {
    return batch_sums_estimate(&self->sums, memory).settled;
}
