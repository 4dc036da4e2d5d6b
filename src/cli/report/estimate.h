// A sample's figures with their 95% intervals. Counts are pooled over its runs; times and theory
// are those of the first.
#pragma once
#include "cli/report/chart/chart.h"
#include "cli/report/report_data.h"

typedef struct {
    const char *node, *sender;
} decode_name;

const json_t *sample_first(const sample *self);
double sample_total(const sample *self, const char *path);
bool sample_is_weighted(const sample *self);
bool sample_is_reliable(const sample *self); // no run is too short for its interval
// The decode that the node, or the recorder for NULL, is there to do.
decode_name sample_goal(const sample *self, const char *node);
double sample_decode_total(const sample *self, decode_name decode, const char *field);

chart_point estimate_outage(const sample *self);
chart_point estimate_fer(const sample *self, decode_name decode);
chart_point estimate_ber(const sample *self, decode_name decode);
chart_point estimate_latency(const sample *self, const char *figure); // "mean", "p50" or "p99"
double estimate_iterations(const sample *self, decode_name decode);
double estimate_relay_bits(const sample *self); // of all relays, for a frame; NaN without a relay
