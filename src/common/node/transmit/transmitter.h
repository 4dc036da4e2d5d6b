// Puts a node's signals on its links, with each link's rate, delay, jitter and loss.
// Every link carries exactly one signal a frame, so that no receiver waits on a timer: where the
// emulation loses a message, a notice with no data takes its place.
#pragma once
#include "measure/record.h"
#include "node/session/node_session.h"

typedef struct {
    const topology *network;
    int node;
    uint64_t frame;
    int64_t relay_ns; // spent inside relays so far
} transmission;

// Returns when the last bit will have left: the node is not done with the frame before that.
// It may take the samples over.
int64_t transmit_emission(node_session *self, const transmission *what, emission *sent);
// Says on every link why there is no message.
void transmit_nothing(node_session *self, const transmission *what, const outage_reason *reason);
// Answers a request for one bin of `message`.
void transmit_bin(node_session *self, const transmission *what, const topology_link *link,
                  const uint8_t *message, size_t bin);
// How long a message takes on this link, apart from its size. `turn` tells apart those of a frame.
int64_t transit_ns(const topology_link *link, uint64_t frame, unsigned turn);
