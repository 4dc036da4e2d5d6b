// The key `layer`, which several schemes read.
#pragma once
#include "network/topology.h"

// A layer of the helped node's code: by name, or by number from 1.
bool scheme_find_layer(const document *place, const topology_node *helped, unsigned *layer,
                       failure *why);
