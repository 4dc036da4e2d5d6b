// --rare: short pilot runs find out which deep fades make the network lose a frame.
#pragma once
#include "sim/simulation.h"

// Whether --rare applies to this run. If not, `why` says so, and gives the reason.
bool pilot_check(timeline *history, failure *why);
// The run's topology with the `tilt` that favours its outages, for the caller to destroy. The
// pilot decodes real frames, under seeds of its own that follow from the run's. `*frames` becomes
// their number.
timeline *pilot_run(const simulation_setup *setup, uint64_t *frames, failure *why);
