// What a command line asks a sweep to do.
#pragma once
#include "base/options.h"
#include "network/timeline/timeline.h"

#include <jansson.h>

// The contents of sweep.json.
json_t *plan_create(const arguments *given, failure *why);
// The topology with every --set, then --frames, then the point's values.
timeline *plan_load_point(const arguments *given, const json_t *values, failure *why);
// A network_finder; `given` is the arguments.
json_t *plan_find_network(void *given, const json_t *values, failure *why);
