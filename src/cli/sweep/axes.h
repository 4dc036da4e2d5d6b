// The points that a command line's --vary options stand for.
#pragma once
#include "base/options.h"

#include <jansson.h>

// Sets the plan's `axes`, each a list of keys that move together, and its `points`, each an object
// from key to value. The first axis changes fastest.
// `snr_links` lists pairs of names: the links that a '*' in the key of an SNR may stand for.
bool axes_plan(json_t *plan, const arguments *given, const json_t *snr_links, failure *why);
