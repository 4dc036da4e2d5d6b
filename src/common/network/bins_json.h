// A relay's bins, as `check --json` and a daemon's status list them.
#pragma once
#include "base/json.h"
#include "network/topology.h"

// Empty if the relay sends no bins.
json_t *bins_json_of_relay(const topology *network, const topology_node *relay);
