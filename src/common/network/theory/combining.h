// What an ideal receiver makes of relays' samples.
//
// LLRs of one bit add. For BPSK that adds the SNRs. Any other signal counts as the BPSK signal of
// the same capacity for each bit, which is exact for QPSK, and close for QAM and quantized samples.
// Further code bits add their information.
#pragma once
#include "network/bin_set.h"

// One decode with relays' samples.
typedef struct {
    const topology *network;
    const plan_step *plan, *step;
    const topology_link *link; // the sender's own; NULL when it has none that carries samples
    bin_set bins;
    uint64_t succeeded; // a bit for each node that has something to send
} combined_decode;

// A link's channel in the frame at hand. A digital link that loses the frame erases everything.
typedef channel_state (*channel_of_link)(void *context, const topology_link *link);

// The capacity that the sender's own link must have, so that all the samples together have
// `needed`. 0 when the relays' samples are enough.
double combining_own_capacity(const combined_decode *self, double needed,
                              channel_of_link channel_of, void *context);
// Whether they are enough with every link at its mean SNR, less `penalty_db`. `links` stands for
// the topology's own.
bool combining_suffices_at_mean(const combined_decode *self, const topology_link *links,
                                double needed, double penalty_db);
// Marks the links whose channels combining_own_capacity may ask for.
void combining_find_links(const topology *network, bool *feeds_samples);
// How far the code's threshold lies above its Shannon limit; 0 when that is not known.
double combining_gap_db(const combined_decode *self);
