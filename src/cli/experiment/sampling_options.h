// The options that say how a simulation draws its frames and when it ends.
#pragma once
#include "base/options.h"
#include "sim/simulation.h"

#define PRECISION_OPTION \
    { "precision", "P", "End when the 95% interval is within P of the rate: 0.1 is 10%" }
#define RARE_OPTION \
    { "rare", NULL, "Measure a small outage: draw deep fades more often, and weight the frames" }

// Fills in what --errors, --precision and --rare ask for.
bool sampling_options_read(const arguments *given, simulation_setup *setup, failure *why);
