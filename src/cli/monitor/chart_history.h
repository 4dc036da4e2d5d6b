// The figures of the last minutes, for the charts. One thread at a time.
#pragma once
#include <jansson.h>

enum { WATCH_PERIOD_MS = 500 };

typedef struct {
    json_t *points;
    json_t *run, *reset; // the last that a status named, or NULL
    json_int_t since_ms; // when it was last emptied, as a Unix time
} chart_history;

void chart_history_init(chart_history *self);
void chart_history_clear(chart_history *self);
// Empties it when the status is of another run, or follows another reset.
void chart_history_follow(chart_history *self, const json_t *status);
// Without a status all figures are null, which leaves a gap in the charts.
void chart_history_add(chart_history *self, const json_t *status);
// {since_ms, points}: those after this Unix time.
json_t *chart_history_json(const chart_history *self, double after_ms);
