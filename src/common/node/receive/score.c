#include "node/receive/score.h"

#include "base/bits.h"
#include "node/transmit/message.h"

#include <stdlib.h>

decode_result score_decode(const topology *network, int sender, uint64_t frame,
                           const codec_frame *done, workspace *tools) {
    decode_result result = {done->decoded, done->decoded, done->corrected, done->iterations};
    if (network->traffic.kind != TRAFFIC_RANDOM)
        return result;
    const topology_node *node = &network->nodes[sender];
    uint8_t *expected = message_expected(network, sender, frame, tools);
    if (!done->decoded || bits_distance(expected, done->payload, node->message_bits) > 0) {
        const code_facts *facts = code_describe(node->code);
        uint8_t *payload = bits_create(facts->payload_bits);
        uint8_t *information = bits_create(facts->information_bits);
        bits_copy(payload, 0, expected, 0, node->message_bits);
        codec_protect(workspace_codec(tools, node->code, network->algorithm), payload, information);
        result.scored = true;
        result.bit_errors =
            (unsigned)bits_distance(information, done->information, facts->information_bits);
        free(payload);
        free(information);
    }
    free(expected);
    return result;
}
