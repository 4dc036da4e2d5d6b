// The block-Markov schedule and the signal levels of the full-duplex Gaussian relay channel.
//
// The block of frame f carries that frame's word and, unless it opens a group, the relay's word for
// the bin of frame f - 1. A closing block carries the bin of a group's last frame alone.
#pragma once
#include "network/scheme.h"
#include "radio/channel/mixture.h"

// Three nodes and three radio links, whose SNRs are those at full power. The relay's code word is
// no longer than the source's.
typedef struct {
    double alpha; // the share of the source's power that carries the new frame; above 0, at most 1
    uint32_t group; // frames from one closing block to the next
} superposition_settings;

static inline const superposition_settings *superposition_of(const topology *network) {
    return network->access_settings;
}

// Links point forward, which fixes the order of the three nodes.
enum { SUPERPOSED_RELAY = 1, SUPERPOSED_DEST = 2 };
// The links, in the topology's order.
enum { SOURCE_TO_RELAY, SOURCE_TO_DEST, RELAY_TO_DEST };

// Whether a group always ends with this frame. It also ends when the source has no next frame.
bool superposition_ends_group(const topology *self, uint64_t frame);
// The size of a symbol at full power in this frame's fading, drawn from `key`; 0 on a link that is
// down. The relay's link has the fading of the frame whose bin it carries.
double superposition_gain(const topology_link *link, uint64_t key, uint64_t frame);
// The source's two words at a receiver, in a block that has both.
mixture_levels superposition_levels(const topology *self, double gain);
// The share of the symbols on the air that is left after the closing blocks of full groups.
double superposition_efficiency(const topology *self);
// As theory_outage.
double superposition_outage(const topology *self, double penalty_db);
// As `compile` and `fit_codes` of an access scheme.
bool superposition_compile(compiler *self);
bool superposition_fit_codes(compiler *self);

extern const front_end superposition_front_end;
