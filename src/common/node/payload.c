#include "node/payload.h"

#include <endian.h>
#include <string.h>

size_t payload_bytes(const topology *network) {
    return network->nodes[0].message_bits / 8;
}

bool payload_capacity(const topology *network, size_t least, size_t *capacity, failure *why) {
    size_t size = payload_bytes(network);
    if (size < PAYLOAD_HEADER + least)
        return fail_input(why,
                          "the code '%s' carries only %zu bytes a frame, too few for real "
                          "traffic; use a longer code",
                          network->nodes[0].code_name, size);
    *capacity = size - PAYLOAD_HEADER;
    return true;
}

void payload_set_length(uint8_t *payload, uint32_t length) {
    uint32_t stored = htole32(length);
    memcpy(payload, &stored, PAYLOAD_HEADER);
}

size_t payload_length(const uint8_t *payload, size_t size) {
    uint32_t stored;
    memcpy(&stored, payload, PAYLOAD_HEADER);
    size_t length = le32toh(stored);
    return length < size - PAYLOAD_HEADER ? length : size - PAYLOAD_HEADER;
}
