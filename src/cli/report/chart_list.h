// The charts of a report.
#pragma once
#include "cli/report/chart/chart.h"
#include "cli/report/report_data.h"

typedef struct {
    chart *charts;
    size_t count, capacity;
} chart_list;

// Error rates, goodput and the like against what was varied.
void chart_list_add_curves(chart_list *self, const report_data *data);
// What happened within single runs: latency, and outage as the frames went by.
void chart_list_add_distributions(chart_list *self, const report_data *data);
// Takes the chart over, and drops it when it has no measurement to show.
void chart_list_add(chart_list *self, chart made);
void chart_list_clear(chart_list *self);

bool all_simulated(const report_data *data);
// For charts of times, which a simulation does not measure. Both are the caller's to free.
char *timed_title(const report_data *data, const char *quantity, const char *unit);
char *timed_label(const report_data *data, const curve *line, const char *suffix);
