// 95% intervals for a run's mean latency and its percentiles. Frames queue behind each other, so
// latencies are never taken to be independent.
#pragma once
#include "measure/histogram.h"

#include <stdbool.h>

typedef struct latency_intervals latency_intervals;

latency_intervals *latency_intervals_create(void);
void latency_intervals_destroy(latency_intervals *self);
// Takes every frame, in order. One that was not delivered has NaN.
void latency_intervals_add(latency_intervals *self, double ms);
// Saves them, or loads them into empty ones.
void latency_intervals_exchange(latency_intervals *self, archive *stored);
// {mean, p50, p99}: each [low, high], or null when the frames are too few. `all` holds the same
// latencies, and `memory` is as in frame_sampling.
json_t *latency_intervals_json(const latency_intervals *self, const histogram *all, double memory);
// False when the run is too short for how slowly its latency changes.
bool latency_intervals_are_reliable(const latency_intervals *self, double memory);
