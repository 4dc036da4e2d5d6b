// The probability that nodes reach their goals, when links fail independently of each other.
// Private to this folder.
#pragma once
#include "network/theory/combining.h"

typedef struct {
    const topology *network;
    // The probability that the link does not get its message across, given these bins of it.
    double (*link_fails)(void *context, const topology_link *link, bin_set bins);
    void *context;
    // The same for a decode with relays' samples. Without it, a network that has one gives NaN.
    double (*combining_fails)(void *context, const combined_decode *decode);
} failure_model;

// `succeeded` has a bit for each earlier node that has its message to send.
double failure_probability_of_node(const failure_model *self, int node, uint64_t succeeded);
// That some destination fails. It follows at most `branches` outcomes of the relays; where they
// have more, it draws from the stream `key`, and is right on average.
double failure_probability_of_network(const failure_model *self, uint64_t branches, uint64_t key);
