// The probability that nodes reach their goals, when links fail independently of each other.
// Private to this folder.
#pragma once
#include "network/bin_set.h"

typedef struct {
    const topology *network;
    // The probability that the link does not get its message across, given these bins of it.
    double (*link_fails)(void *context, const topology_link *link, bin_set bins);
    void *context;
} odds;

// `succeeded` has a bit for each earlier node that has its message to send.
double odds_node_fails(const odds *self, int node, uint64_t succeeded);
// That some destination fails. It follows at most `branches` outcomes of the relays; where they
// have more, it draws from the stream `key`, and is right on average.
double odds_outage(const odds *self, uint64_t branches, uint64_t key);
