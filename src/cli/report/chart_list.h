// The charts of a report.
#pragma once
#include "cli/report/chart/chart.h"
#include "cli/report/report_data.h"

typedef struct {
    chart *charts;
    size_t count, capacity;
} gallery;

// Error rates, goodput and the like against what was varied.
void gallery_add_curves(gallery *self, const study *data);
// What happened within single runs: latency, and outage as the frames went by.
void gallery_add_distributions(gallery *self, const study *data);
// Takes the chart over, and drops it when it has no measurement to show.
void gallery_add(gallery *self, chart made);
void gallery_clear(gallery *self);

bool all_simulated(const study *data);
// For charts of times, which a simulation does not measure. Both are the caller's to free.
char *timed_title(const study *data, const char *quantity, const char *unit);
char *timed_label(const study *data, const curve *line, const char *suffix);
