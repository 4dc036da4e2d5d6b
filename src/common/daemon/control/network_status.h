// The network as it is now, for a run's status. docs/live.md has the fields.
#pragma once
#include "network/timeline/timeline.h"

#include <jansson.h>

// Margins take time to compute, so a description is kept while the state lasts. Starts zeroed.
typedef struct {
    const topology *network;
    json_t *description;
} network_status_cache;

// A frame that every live change so far governs, though only `recorded` frames are done.
uint64_t network_status_frame(timeline *history, uint64_t recorded);
// Adds `network`, `change_count` and the latest `changes`.
void network_status_add(network_status_cache *cache, timeline *history, uint64_t recorded,
                        json_t *status);
void network_status_cache_clear(network_status_cache *cache);
