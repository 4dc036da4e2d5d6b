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

typedef enum { DIGITAL_LINKS = 1, RADIO_LINKS = 2, ALL_LINKS = 3 } link_choice;

// Returns when the last bit will have left: the node is not done with the frame before that.
// It may take the samples over.
int64_t transmit_emission(node_session *self, const transmission *what, emission *sent,
                          link_choice links);
// Says on every link why there is no message.
void transmit_nothing(node_session *self, const transmission *what, const outage_reason *reason);
// Answers a request for the parts of `message` from `first` up to `end`. Either may be lost.
void transmit_answer(node_session *self, const transmission *what, const topology_link *link,
                     const uint8_t *message, size_t first, size_t end);
// How long a message takes on this link, apart from its size. `turn` tells apart those of a frame.
int64_t transit_ns(const topology_link *link, uint64_t frame, unsigned turn);

// The turns of the messages that concern a part. A message that comes unasked has turn 0.
static inline unsigned turn_of_answer(unsigned part) {
    return 2 * part;
}

static inline unsigned turn_of_request(unsigned part) {
    return 2 * part + 1;
}
