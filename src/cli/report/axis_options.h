// The options of `bilayer report` that set the axes: --x-unit, --x-range and --y-range.
#pragma once
#include "cli/report/chart_list.h"

// `*unit` is "snr_db", "ebn0_db" or "esn0_db", or NULL without the option.
bool axis_read_unit(const arguments *given, const char **unit, failure *why);
// What to add to the SNR of a run's link from `from` to `to` to turn one of those units into
// another. NaN when the run does not tell.
double axis_unit_shift_db(const json_t *run, const char *from, const char *to, const char *unit,
                          const char *wanted);
// Gives --x-range to every chart of the list, and --y-range to those of error rates.
bool axis_set_ranges(chart_list *curves, const arguments *given, failure *why);
