// What the same network achieves with ideal codes: a receiver decodes a message when the link's
// capacity reaches what the code needs with the receiver's other evidence.
#pragma once
#include "network/topology.h"

// The probability that some destination misses a frame, with every SNR taken `penalty_db` lower.
// NaN when no link that matters has fading, a trace, loss or erasures. It is exact, except that a
// seeded average stands in for long traces, traces with fading, relays' samples, fading under
// superposition and more than about 16 relays. It takes under a second.
double theory_outage(const topology *self, double penalty_db);
// The same, for an access scheme whose links do not disturb each other.
double theory_outage_of_separate_links(const topology *self, double penalty_db);

// The highest rate of the source, in bits per symbol, that reaches every destination at the mean
// SNRs: with as many bits as the relays now forward, or without the relays.
double theory_rate(const topology *self, bool with_relays);

// A bit for each node that reaches its goal at the mean SNRs with the real codes' thresholds.
uint64_t theory_expected_nodes(const topology *self);
