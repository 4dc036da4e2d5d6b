#include "node/receive/score.h"

#include "base/bits.h"
#include "node/transmit/message.h"

#include <stdlib.h>

void score_decode(job *done, workspace *tools) {
    const topology *network = done->network;
    const topology_node *node = &network->nodes[done->sender];
    uint8_t *expected = message_expected(network, done->sender, done->frame, tools);
    // Of a right message, the wrong bits are those that the outer code corrected.
    if (!done->result.decoded || bits_distance(expected, done->message, node->message_bits) > 0) {
        const code_facts *facts = code_describe(node->code);
        uint8_t *payload = bits_create(facts->payload_bits);
        uint8_t *information = bits_create(facts->information_bits);
        bits_copy(payload, 0, expected, 0, node->message_bits);
        codec_protect(workspace_codec(tools, node->code, network->algorithm), payload, information);
        done->result.scored = true;
        done->result.bit_errors =
            (unsigned)bits_distance(information, done->information, facts->information_bits);
        free(payload);
        free(information);
    }
    free(expected);
    free(done->information);
    done->information = NULL;
}
