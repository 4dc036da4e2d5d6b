// The two forms of `bilayer check`'s explanation of a topology.
#pragma once
#include "base/json.h"
#include "network/topology.h"

#include <stdio.h>

json_t *check_json(const topology *network);
void check_print(const topology *network, FILE *out);
