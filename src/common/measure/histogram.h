// Percentiles of durations in bounded memory, within 0.05% of the true value.
#pragma once
#include "measure/archive.h"

typedef struct histogram histogram;

histogram *histogram_create(void);
void histogram_destroy(histogram *self);
void histogram_add(histogram *self, double ms); // ignores NaN
// Saves it, or loads it into an empty one.
void histogram_exchange(histogram *self, archive *stored);
// By nearest rank. NaN when it is empty.
double histogram_percentile(const histogram *self, double fraction);
// {min, mean, p50, p90, p99, p999, max}; the first two and the last are exact.
json_t *histogram_json(const histogram *self);
