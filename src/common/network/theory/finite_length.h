// What a code's length costs. Limits and thresholds are those of endless codes; in a frame of n
// bits the channel's quality varies by chance, and so even the best code loses about
//
//   Q((n (C - R) + log2(n) / 2) / sqrt(n V))
//
// of its frames. That is the normal approximation (Polyanskiy, Poor and Verdu, 2010), for the
// channel's capacity C and dispersion V. Erasure channels have no logarithm.
#pragma once
#include "network/theory/margin.h"

#define LENGTH_TARGET_ERROR 1e-3 // the share of lost frames at which margins count

// Figures that do not apply are NaN, as in link_margin.
typedef struct {
    double least_error; // of the best code of this length and rate, on the mean channel
    double penalty_db;  // how far above the Shannon limit that code reaches LENGTH_TARGET_ERROR
    double margin_db;   // the link's margin less the penalty
    bool enough;        // with the penalty; true for a digital link
} length_margin;

// `rate` is in information bits for each of the `length` code bits.
double finite_length_error(channel_state channel, double rate, double length);
// `margin` is the link's.
length_margin margin_at_length(const topology *self, const topology_link *link,
                               const link_margin *margin);
// As theory_outage, for the best codes of the lengths in use. NaN where links are not independent
// of each other (traces, signals that add), where fading changes within a frame, and where a
// receiver combines relays' samples.
double theory_outage_at_length(const topology *self);
