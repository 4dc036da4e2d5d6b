// Air time: what the radio senders of a network take of the medium.
#pragma once
#include "network/topology.h"

// The channel uses of one transmission; 0 for a node without a radio link.
uint64_t air_symbols(const topology *network, int node);
// The time that it takes; 0 without `air`.
int64_t air_slot_ns(const topology *network, int node);
// Of a frame in which every sender sends: all the slots, and what the busiest medium carries.
double air_frame_ms(const topology *network);
double air_busiest_ms(const topology *network);
