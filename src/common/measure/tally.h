// Running totals over frame records, all of whose figures follow one list of columns.
#pragma once
#include "measure/archive.h"
#include "measure/proportion.h"
#include "measure/record.h"

#include <jansson.h>

typedef struct tally tally;

// Over the frames in which a figure is known. Each frame counts by its weight, which is 1 unless
// the run favours outage.
typedef struct {
    double known, nonzero, sum;
} figure_total;

tally *tally_create(void);
void tally_destroy(tally *self);
// Says how the next frames are drawn. The tally remembers the longest memory that it was told.
void tally_follow(tally *self, const frame_sampling *sampling);
void tally_add(tally *self, const frame_record *record);
// Saves all of its state, or loads it into a new tally.
void tally_exchange(tally *self, archive *stored);

// These two count frames, whatever their weights.
uint64_t tally_sent(const tally *self);
uint64_t tally_outage(const tally *self);
proportion_estimate tally_outage_rate(const tally *self);
figure_total tally_figure(const tally *self, size_t column); // zeros for NO_COLUMN
// Of the frames in which the figure is known, the share in which it is not 0.
proportion_estimate tally_nonzero_share(const tally *self, size_t column);
// A sum of weights, for a summary: a whole number unless the frames are weighted.
json_t *tally_count_json(const tally *self, double count);
// {frames, outage, duration_s, frames_per_second, goodput_mbps, latency_ms, latency_ci95_ms,
// latency_ci95_reliable, latency_stages_ms}. Weighted frames have no times.
json_t *tally_json(const tally *self);
