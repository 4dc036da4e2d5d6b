// A set of bins of one code word. It has two bits a layer: the low one for the layer's parity or
// upper bits, the high one for their syndrome.
#pragma once
#include "network/topology.h"

typedef unsigned bin_set;
enum { BIN_SLOTS = 2 * MAX_LAYERS, BIN_SETS = 1 << BIN_SLOTS };

static inline unsigned bin_slot(bin_kind kind) {
    return 2 * kind.layer + (kind.form == BIN_UPPER_SYNDROME);
}

// A syndrome adds nothing to the bits themselves, so it is left out beside them.
static inline bin_set bin_set_join(bin_set a, bin_set b) {
    return (a | b) & ~(((a | b) & (BIN_SETS - 1) / 3) << 1);
}

bin_set bin_set_of_relay(const topology_node *relay);
// Returns how many bins there are.
size_t bin_set_list(bin_set set, const code *binned, bin_kind kinds[MAX_LAYERS]);
// As code_needed_capacity.
double bin_set_needed_capacity(bin_set set, const code *binned);
