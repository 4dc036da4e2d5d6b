// The floor under a live run: the same bytes over the same hops, between three bare processes that
// do no work. They use plain TCP on the loopback interface, and batch whatever has piled up.
#pragma once
#include "network/topology.h"

#include <stdatomic.h>

typedef struct {
    double frames_per_second;
    double latency_p50_ms; // from the scheduled time; NaN when unpaced
} floor_figures;

// `network` has a source, one relay with a digital link, and a destination. It gives the sizes, the
// number of frames, the window and the pace. Call it while this process has only one thread.
bool floor_measure(const topology *network, const atomic_bool *interrupt, floor_figures *measured,
                   failure *why);
