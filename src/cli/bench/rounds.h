// What the benchmarks share: their rounds, and the figures that come of them.
#pragma once
#include "cli/bench/bench.h"

// Shows the progress. False after the last round, or on an interrupt after the first.
bool round_begins(const bench_setup *setup, const char *part, unsigned round);
// Sorts the values.
double median_of(double *values, size_t count);
// The number at a dotted path; NaN when there is none.
double figure_at(const json_t *root, const char *path);
