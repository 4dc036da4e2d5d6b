// The fields about modulation, fading and place that `check` and a run's status share.
#pragma once
#include "base/json.h"
#include "network/topology.h"

// Adds `position` and `modulation` to the object, and returns it. Each is null where there is none.
json_t *radio_json_of_node(const topology *network, const topology_node *node, json_t *object);
// Adds `distance_m`, and for a link with noise `modulation`, `bits_per_symbol`, `blocks`,
// `shadowing_db` and `from_distance`. Returns the object.
json_t *radio_json_of_link(const topology *network, const topology_link *link, json_t *object);
