// How far each radio link is from what its code needs.
#pragma once
#include "network/bin_set.h"

// Figures that do not apply are NaN: all of them on a digital link, and those in dB on an erasure
// link.
typedef struct {
    double snr_db;           // the mean, and under superposition the one that the decoder sees
    double capacity;         // in bits per symbol, at that SNR
    double rate;             // the capacity that the code needs with the bins
    double limit_db;         // the Shannon limit of `rate`
    double threshold_db;     // of the code with the bins; NaN when unknown
    bool threshold_is_bound; // it is that of fewer bins, so the true one is lower
    double margin_db;        // over the threshold, or over the limit when that is unknown
    bool enough;             // the margin is not negative; true for a digital link
} link_margin;

// With the bins of all the helpers that the receiver hears, except those that are `down`.
link_margin margin_of_link(const topology *self, const topology_link *link);
link_margin margin_with_bins(const topology *self, const topology_link *link, bin_set bins);

// The link's mean channel, as the decoder sees it.
channel_state margin_mean_channel(const topology *self, const topology_link *link);
