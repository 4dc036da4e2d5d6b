// Answers about a run that take too long for the event loop. Any thread may make them.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>

// {outage, normal_approximation}: as in `check`, for the network as it is at this frame.
json_t *run_facts_theory(timeline *history, uint64_t frame);
// {topology}: the text of a file that repeats the run so far. NULL when no message can hold it.
json_t *run_facts_topology(timeline *history, failure *why);
