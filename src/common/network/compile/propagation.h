// Where the nodes stand, and the SNR that follows from a link's length.
#pragma once
#include "network/compile/compile.h"

// Log-distance path loss: `snr_db` at `at_m`, and 10 * `exponent` dB less at ten times as far.
typedef struct {
    bool given; // the topology has the section
    double snr_db, at_m, exponent, shadowing_db;
} propagation;

bool read_propagation(const document *tree, propagation *law, failure *why);
bool read_position(topology_node *node, failure *why);
// Gives a radio link that names no SNR its mean SNR and its shadowing.
bool propagate(compiler *self, const propagation *law, topology_link *link);
