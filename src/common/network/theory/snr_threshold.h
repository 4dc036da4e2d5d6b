// Where a node starts to work as some links' SNRs move together, with every link at its mean.
#pragma once
#include "network/topology.h"

typedef struct {
    const bool *moving; // for each link
    bool thresholds;    // the codes' thresholds count, and not the Shannon limits
    bool with_relays;
} snr_threshold_rule;

// The shift in dB from which `node` reaches its goal. NaN when no shift decides that, or when it
// rests on a threshold that is not known.
double snr_threshold_shift_db(const topology *self, int node, snr_threshold_rule rule);
