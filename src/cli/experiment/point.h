// A point is a run's summary with all else that a report needs, so that a report is made without
// the codes and without frames.csv. docs/experiments.md lists the fields.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>

// Adds `network`, and `theory` unless the network changed during the run. `axes` is a list of lists
// of keys that move together, and the point's `values` has each key's value.
void point_add_network(json_t *point, timeline *history, const json_t *axes);
// Adds `distributions`, from FOLDER/frames.csv.
bool point_add_distributions(json_t *point, const char *folder, failure *why);
// Whether the key is a link's SNR, in any spelling. If so, it fills in the link's two ends.
bool key_is_snr(const char *key, char from[NAME_SIZE], char to[NAME_SIZE]);
