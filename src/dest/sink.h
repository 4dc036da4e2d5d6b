// Where a destination's real traffic goes. A payload is laid out as in node/payload.h.
#pragma once
#include "network/topology.h"

#include <jansson.h>

typedef struct sink sink;
struct sink {
    // A run begins; or, with `resumed`, goes on after an earlier process delivered a part of it.
    bool (*begin)(sink *self, bool resumed, failure *why);
    // Frames come as they are decoded, so not always in order.
    bool (*deliver)(sink *self, uint64_t frame, const uint8_t *payload, size_t size, failure *why);
    // Only for a file. `whole` says that every byte has arrived.
    bool (*end)(sink *self, bool whole, failure *why);
    // Only for packets: what became of them, for the summary.
    json_t *(*describe)(sink *self);
    void (*destroy)(sink *self);
};

// Writes `traffic.output`, under the name OUTPUT.partial until it is whole. Its functions wait for
// the disk.
sink *file_sink_open(const topology *network, failure *why);
