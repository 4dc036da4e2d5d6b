// A frame of real traffic: a little-endian 32-bit count, that many bytes of data, then zeros.
#pragma once
#include "network/topology.h"

enum { PAYLOAD_HEADER = 4 };

size_t payload_bytes(const topology *network);
// The data that one frame holds. Fails when that is less than `least`.
bool payload_capacity(const topology *network, size_t least, size_t *capacity, failure *why);
void payload_set_length(uint8_t *payload, uint32_t length);
// At most what `size` bytes can hold, whatever the header says.
size_t payload_length(const uint8_t *payload, size_t size);
