#pragma once
#include "network/topology.h"

// Whether a daemon's event loop answers at this listening address. It needs no key: the probe
// closes its half of a connection, and a daemon that is running closes the other.
bool health_probe(const endpoint *listening, failure *why);
