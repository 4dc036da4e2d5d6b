#pragma once
#include "network/topology.h"

// Whether a daemon's event loop answers at this listening address. That needs no key: the probe
// closes its half of a connection, and a daemon that is running closes the other.
//
// With `node` and `keys`, a daemon is also unhealthy while its connections are refused and it has
// none. A refusal has two sides, and this singles out the node that differs from the others.
bool health_probe(const endpoint *listening, const char *node, const char *keys, failure *why);
