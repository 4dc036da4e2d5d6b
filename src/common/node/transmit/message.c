#include "node/transmit/message.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "network/scheme.h"

uint8_t *message_random(const topology *network, uint64_t frame) {
    uint32_t bits = network->nodes[0].message_bits;
    uint8_t *payload = bits_create(bits);
    random_bits(random_at(random_named(network->seed, "payload"), frame), payload, bits);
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

uint8_t *message_of_relay(const topology *network, int relay, const uint8_t *helped_message,
                          const uint8_t *helped_word, workspace *tools) {
    const topology_node *self = &network->nodes[relay];
    if (!self->scheme->compose)
        return bits_duplicate(helped_message, self->message_bits);
    uint8_t *encoded =
        helped_word ? NULL : message_encode(network, self->helps, helped_message, tools);
    codec *helped = workspace_codec(tools, network->nodes[self->helps].code, network->algorithm);
    uint8_t *message = bits_create(self->message_bits);
    self->scheme->compose(self, helped, helped_message, helped_word ? helped_word : encoded,
                          message);
    free(encoded);
    return message;
}

uint8_t *message_take_parts(const topology_node *relay, const uint8_t *message, size_t first,
                            size_t end) {
    size_t offset = topology_part_offset(relay, first),
           count = topology_part_offset(relay, end) - offset;
    uint8_t *bits = bits_create(count);
    bits_copy(bits, 0, message, offset, count);
    return bits;
}

uint8_t *message_expected(const topology *network, int node, uint64_t frame, workspace *tools) {
    if (node == 0)
        return message_random(network, frame);
    uint8_t *before = message_expected(network, network->nodes[node].helps, frame, tools);
    uint8_t *message = message_of_relay(network, node, before, NULL, tools);
    free(before);
    return message;
}

uint64_t message_digest(const topology *network, const uint8_t *payload) {
    return random_digest(0, payload, bits_bytes(network->nodes[0].message_bits));
}

// The code bits that the node puts on the air.
static uint8_t *bits_to_send(const topology *network, int node, const uint8_t *message,
                             const uint8_t *word, workspace *tools) {
    const topology_node *sender = &network->nodes[node];
    uint8_t *encoded = word ? NULL : message_encode(network, node, message, tools);

    codec *own = workspace_codec(tools, sender->code, network->algorithm);
    uint8_t *bits = bits_create(sender->sent_bits);
    if (sender->further.bits)
        codec_redundancy(own, word ? word : encoded, sender->further, bits);
    else
        bits_copy(bits, 0, codec_transmitted(own, word ? word : encoded), 0, sender->sent_bits);
    free(encoded);
    return bits;
}

static emission empty_emission(const topology *network, uint8_t *message) {
    return (emission){message, NEW_ARRAY(radio_signal, (size_t)network->node_count), 0};
}

emission emission_create(const topology *network, int node, uint64_t frame, uint8_t *message,
                         const uint8_t *word, workspace *tools) {
    emission made = empty_emission(network, message);
    uint8_t *bits = NULL;
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        if (link->from != node)
            continue;
        radio_signal *out = &made.links[made.link_count++];
        if (link->digital || link->down || network->access->signals_add)
            continue;
        if (!bits)
            bits = bits_to_send(network, node, message, word, tools);
        *out =
            radio_signal_send(&link->radio, link->key, frame, bits, network->nodes[node].sent_bits);
    }
    free(bits);
    return made;
}

emission emission_pass_on(const topology *network, int relay, uint64_t frame,
                          const radio_signal *heard) {
    const topology_node *self = &network->nodes[relay];
    emission made = empty_emission(network, NULL);
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        if (link->from == relay)
            made.links[made.link_count++] =
                link->down ? (radio_signal){0} : self->scheme->pass_on(self, heard, link, frame);
    }
    return made;
}

void emission_clear(emission *self) {
    for (size_t i = 0; i < self->link_count; i++)
        radio_signal_clear(&self->links[i]);
    free(self->links);
    free(self->message);
    *self = (emission){0};
}
