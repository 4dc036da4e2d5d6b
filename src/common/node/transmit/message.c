#include "node/transmit/message.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/random.h"
#include "network/scheme.h"

uint8_t *message_random(const topology *network, uint64_t frame) {
    uint32_t bits = network->nodes[0].message_bits;
    uint8_t *payload = bits_create(bits);
    random_fill(random_at(random_named(network->seed, "payload"), frame), payload, bits / 8);
    return payload;
}

uint8_t *message_encode(const topology *network, int node, const uint8_t *message,
                        workspace *tools) {
    const topology_node *sender = &network->nodes[node];
    const code_facts *facts = code_describe(sender->code);
    // A relay's message may be shorter than its code's payload.
    uint8_t *payload = bits_create(facts->payload_bits), *word = bits_create(facts->word_bits);
    bits_copy(payload, 0, message, 0, sender->message_bits);
    codec_encode(workspace_codec(tools, sender->code, network->algorithm), payload, word);
    free(payload);
    return word;
}

uint8_t *message_of_relay(const topology *network, int relay, const uint8_t *helped_word,
                          workspace *tools) {
    const topology_node *self = &network->nodes[relay];
    codec *helped = workspace_codec(tools, network->nodes[self->helps].code, network->algorithm);
    uint8_t *message = bits_create(self->message_bits);
    self->scheme->compose(self, helped, helped_word, message);
    return message;
}

uint8_t *message_take_bin(const topology_node *relay, const uint8_t *message, size_t bin) {
    uint8_t *bits = bits_create(relay->bin_bits[bin]);
    bits_copy(bits, 0, message, topology_bin_offset(relay, bin), relay->bin_bits[bin]);
    return bits;
}

uint8_t *message_expected(const topology *network, int node, uint64_t frame, workspace *tools) {
    if (node == 0)
        return message_random(network, frame);
    int helped = network->nodes[node].helps;
    uint8_t *before = message_expected(network, helped, frame, tools);
    uint8_t *word = message_encode(network, helped, before, tools);
    uint8_t *message = message_of_relay(network, node, word, tools);
    free(before);
    free(word);
    return message;
}

uint64_t message_digest(const topology *network, const uint8_t *payload) {
    return random_digest(0, payload, network->nodes[0].message_bits / 8);
}

emission emission_create(const topology *network, int node, uint64_t frame, uint8_t *message,
                         workspace *tools) {
    emission made = {message, NEW_ARRAY(radio_signal, (size_t)network->node_count), 0};
    const code *own = network->nodes[node].code;
    uint8_t *word = NULL;
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        if (link->from != node)
            continue;
        radio_signal *out = &made.links[made.link_count++];
        if (link->digital || link->down || network->access->signals_add)
            continue;
        if (!word)
            word = message_encode(network, node, message, tools);
        *out = radio_signal_send(
            &link->radio, link->key, frame,
            codec_transmitted(workspace_codec(tools, own, network->algorithm), word),
            code_describe(own)->length);
    }
    free(word);
    return made;
}

void emission_clear(emission *self) {
    for (size_t i = 0; i < self->link_count; i++)
        radio_signal_clear(&self->links[i]);
    free(self->links);
    free(self->message);
    *self = (emission){0};
}
