// Running totals over frame records, all of whose figures follow one list of columns.
#pragma once
#include "measure/record.h"

#include <jansson.h>

typedef struct tally tally;

// Over the frames in which a figure is known.
typedef struct {
    uint64_t known, nonzero;
    double sum;
} figure_total;

tally *tally_create(void);
void tally_destroy(tally *self);
void tally_add(tally *self, const frame_record *record);

uint64_t tally_sent(const tally *self);
uint64_t tally_outage(const tally *self);
figure_total tally_figure(const tally *self, size_t column); // zeros for NO_COLUMN
// {frames, outage, duration_s, frames_per_second, goodput_mbps, latency_ms, latency_stages_ms}
json_t *tally_json(const tally *self);
