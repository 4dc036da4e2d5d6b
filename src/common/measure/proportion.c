#include "measure/proportion.h"

#include <math.h>

enum {
    ENOUGH_BURSTS = 5,
    ENOUGH_HITS = 30, // of equal weight; with fewer, their variance is itself too uncertain
};

void proportion_add(proportion *self, double hit, double trial) {
    batch_sums_add(&self->batches, hit, trial);
    self->hits += hit;
    self->trials += trial;
    self->hit_squares += hit * hit;
}

// The batches with a hit, or those with a miss if they are fewer.
static double count_bursts(const batch_sums *batches) {
    double with_hit = 0, with_miss = 0;
    for (size_t i = 0; i < MAX_BATCHES; i++) {
        with_hit += batches->parts[i] > 0;
        with_miss += batches->parts[i] < batches->wholes[i];
    }
    return fmin(with_hit, with_miss);
}

// The design effect is the variance over that of independent frames. The batches show it, unless
// they are shorter than the channel's memory or hold hardly any bursts. Then the memory stands in,
// which is the most that the effect can be; it counts for less with each burst that was seen.
static proportion_estimate of_dependent(const proportion *self, double share, double memory) {
    batch_estimate batches = batch_sums_estimate(&self->batches, memory);
    double bursts = count_bursts(&self->batches), prior = fmin(memory, self->trials);
    double effect = bursts ? batches.variance * self->trials / (share * (1 - share)) : 1;
    if (batches.batch_frames >= memory && !isnan(batches.variance))
        prior /= (1 + bursts) * (1 + bursts);
    double effective = self->trials / fmax(fmax(effect, prior), 1);
    // One long burst may fill many batches, but is worth only a few independent hits.
    bool enough = fmin(bursts, fmin(share, 1 - share) * effective) >= ENOUGH_BURSTS;
    return (proportion_estimate){share, effective, METHOD_BATCH_MEANS, batches.settled && enough};
}

static proportion_estimate of_weighted(const proportion *self, double share,
                                       const frame_sampling *sampling) {
    double frames = (double)self->batches.frames;
    double variance =
        (self->hit_squares - self->hits * self->hits / frames) / (self->trials * self->trials);
    // Without a hit, only the ordinary frames bound the share.
    double effective = sampling->ordinary_share * self->trials;
    if (variance > 0)
        effective = share * fmax(1 - share, sqrt(variance)) / variance;
    bool reliable = self->hits > 0 && self->hits * self->hits >= ENOUGH_HITS * self->hit_squares &&
                    frames >= sampling->least_frames && sampling->memory == 0;
    return (proportion_estimate){share, effective, METHOD_WEIGHTED, reliable};
}

proportion_estimate proportion_estimate_of(const proportion *self, const frame_sampling *sampling) {
    double share = self->trials > 0 ? fmin(self->hits / self->trials, 1) : NAN;
    if (sampling->weighted)
        return of_weighted(self, share, sampling);
    if (sampling->memory > 0)
        return of_dependent(self, share, sampling->memory);
    return (proportion_estimate){share, self->trials, METHOD_EXACT, true};
}

interval proportion_interval(proportion_estimate estimate) {
    return interval_effective(estimate.share, estimate.effective_frames);
}

double proportion_precision(proportion_estimate estimate) {
    interval bounds = proportion_interval(estimate);
    if (!(estimate.share > 0))
        return INFINITY;
    return fmax(bounds.high / estimate.share - 1, 1 - bounds.low / estimate.share);
}

const char *interval_method_name(interval_method method) {
    static const char *const names[] = {"exact", "batch-means", "weighted"};
    return names[method];
}
