#include "node/transmit/transmitter.h"

#include "base/bits.h"
#include "base/random.h"
#include "node/transmit/message.h"
#include "node/wire_signal.h"

#include <math.h>
#include <stdlib.h>

static double draw(const topology_link *link, const char *purpose, uint64_t frame, unsigned turn) {
    return random_unit(random_at(random_at(random_named(link->key, purpose), frame), turn));
}

int64_t transit_ns(const topology_link *link, uint64_t frame, unsigned turn) {
    double ms = link->delay_ms;
    if (link->jitter_ms > 0)
        ms += link->jitter_ms * (2 * draw(link, "jitter", frame, turn) - 1);
    return (int64_t)(fmax(ms, 0) * 1e6);
}

// Returns when the link is free again.
static int64_t send_signal(node_session *self, const transmission *what, const topology_link *link,
                           Wire__Signal *signal, size_t bits) {
    session_peer *peer = node_session_find_peer(self, what->network->nodes[link->to].name);
    int64_t left = node_session_now(self);
    if (!peer)
        return left;
    if (link->rate_mbps > 0 && bits > 0) {
        left = left > peer->link_busy_until_ns ? left : peer->link_busy_until_ns;
        left += (int64_t)((double)bits / link->rate_mbps * 1e3);
        peer->link_busy_until_ns = left;
    }
    signal->frame = what->frame;
    signal->floor = self->floor;
    signal->relay_ns = what->relay_ns;
    // An offer is bookkeeping: a real receiver would ask without waiting for one.
    bool offer = signal->kind == WIRE__SIGNAL__KIND__OFFER;
    int64_t arrival = offer ? left : left + transit_ns(link, what->frame, 2 * signal->bin);
    node_session_send(self, peer->name, ENVELOPE(SIGNAL, signal, signal), arrival);
    return left;
}

static int64_t send_notice(node_session *self, const transmission *what, const topology_link *link,
                           const outage_reason *reason, size_t lost_bits) {
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    signal.cause = (char *)cause_name(reason->cause);
    signal.blamed = (char *)reason->blamed;
    return send_signal(self, what, link, &signal, lost_bits);
}

static int64_t send_on_link(node_session *self, const transmission *what, const topology_link *link,
                            const uint8_t *message, radio_signal *radio) {
    const topology_node *node = &what->network->nodes[what->node];
    size_t bits = link->digital && !link->down && !node->on_demand ? node->message_bits : 0;
    if (link->down || (link->loss > 0 && draw(link, "loss", what->frame, 0) < link->loss)) {
        outage_reason reason =
            outage_reason_make(link->down ? CAUSE_LINK_DOWN : CAUSE_LINK_LOSS, node->name);
        return send_notice(self, what, link, &reason, bits);
    }
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    if (link->digital) {
        signal.kind = node->on_demand ? WIRE__SIGNAL__KIND__OFFER : WIRE__SIGNAL__KIND__BITS;
        signal.data = (ProtobufCBinaryData){bits_bytes(bits), (uint8_t *)message};
    } else {
        wire_signal_fill(&signal, radio);
    }
    int64_t left = send_signal(self, what, link, &signal, bits);
    if (!link->digital && !signal.data.data)
        radio->samples = NULL;
    return left;
}

int64_t transmit_emission(node_session *self, const transmission *what, emission *sent) {
    radio_signal *radio = sent->links;
    int64_t last = 0;
    for (size_t i = 0; i < what->network->link_count; i++) {
        const topology_link *link = &what->network->links[i];
        if (link->from != what->node)
            continue;
        int64_t left = send_on_link(self, what, link, sent->message, radio++);
        last = left > last ? left : last;
    }
    node_session_note_emitted(self, what->frame);
    return last;
}

void transmit_nothing(node_session *self, const transmission *what, const outage_reason *reason) {
    for (size_t i = 0; i < what->network->link_count; i++)
        if (what->network->links[i].from == what->node)
            send_notice(self, what, &what->network->links[i], reason, 0);
    node_session_note_emitted(self, what->frame);
}

void transmit_bin(node_session *self, const transmission *what, const topology_link *link,
                  const uint8_t *message, size_t bin) {
    const topology_node *node = &what->network->nodes[what->node];
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    signal.kind = WIRE__SIGNAL__KIND__BITS;
    signal.bin = (uint32_t)bin;
    signal.data = (ProtobufCBinaryData){bits_bytes(node->bin_bits[bin]),
                                        message_take_bin(node, message, bin)};
    send_signal(self, what, link, &signal, node->bin_bits[bin]);
    free(signal.data.data);
}
