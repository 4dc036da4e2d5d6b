// Where a source's real traffic comes from.
#pragma once
#include "network/topology.h"

typedef struct feed feed;
struct feed {
    uint64_t frames; // NO_FRAME for a stream
    uint64_t file_bytes;
    // Of a stream: since when its next frame has been ready, or NEVER. NULL when it always is.
    int64_t (*ready_ns)(feed *self, const topology *network);
    // Fills a zeroed payload, as node/payload.h lays it out, and says how much of it is users'
    // data.
    bool (*fill)(feed *self, uint64_t frame, uint8_t *payload, uint32_t *data_bytes, failure *why);
    // Optional: takes a packet from the return path.
    void (*answer)(feed *self, const uint8_t *packet, size_t size);
    void (*destroy)(feed *self);
};

// Reads `traffic.input`. Threads may share it.
feed *file_feed_open(const topology *network, failure *why);
