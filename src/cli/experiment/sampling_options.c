#include "cli/experiment/sampling_options.h"

bool sampling_options_read(const arguments *given, simulation_setup *setup, failure *why) {
    setup->rare = arguments_has(given, "rare");
    return arguments_count(given, "errors", 1, UINT64_MAX, &setup->max_errors, why) &&
           arguments_number(given, "precision", 1e-4, 1, &setup->precision, why);
}
