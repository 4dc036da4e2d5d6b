#include "node/transmit/transmitter.h"

#include "base/bits.h"
#include "base/numeric/random.h"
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
    int64_t arrival =
        offer ? left : left + transit_ns(link, what->frame, turn_of_answer(signal->bin));
    node_session_send(self, peer->name, ENVELOPE(SIGNAL, signal, signal), arrival);
    return left;
}

static Wire__Signal notice_of(const outage_reason *reason) {
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    signal.cause = (char *)cause_name(reason->cause);
    signal.blamed = (char *)reason->blamed;
    return signal;
}

static int64_t send_notice(node_session *self, const transmission *what, const topology_link *link,
                           const outage_reason *reason, size_t lost_bits) {
    Wire__Signal signal = notice_of(reason);
    return send_signal(self, what, link, &signal, lost_bits);
}

static bool is_lost(const topology_link *link, uint64_t frame, unsigned turn) {
    return link->loss > 0 && draw(link, "loss", frame, turn) < link->loss;
}

// An offer is bookkeeping, so it is never lost: the request and the answer may be.
static int64_t send_on_link(node_session *self, const transmission *what, const topology_link *link,
                            const uint8_t *message, radio_signal *radio) {
    const topology_node *node = &what->network->nodes[what->node];
    size_t bits = link->digital && !link->down && !node->on_demand ? node->forwarded_bits : 0;
    if (link->down || (!node->on_demand && is_lost(link, what->frame, 0))) {
        outage_reason reason =
            outage_reason_make(link->down ? CAUSE_LINK_DOWN : CAUSE_LINK_LOSS, node->name);
        return send_notice(self, what, link, &reason, bits);
    }
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    if (radio->samples) {
        wire_signal_fill(&signal, radio);
    } else {
        signal.kind = node->on_demand ? WIRE__SIGNAL__KIND__OFFER : WIRE__SIGNAL__KIND__BITS;
        signal.data = (ProtobufCBinaryData){bits_bytes(bits), (uint8_t *)message};
    }
    int64_t left = send_signal(self, what, link, &signal, bits);
    if (!signal.data.data)
        radio->samples = NULL;
    return left;
}

int64_t transmit_emission(node_session *self, const transmission *what, emission *sent,
                          link_choice links) {
    int64_t last = 0;
    for (size_t i = 0, own = 0; i < what->network->link_count; i++) {
        const topology_link *link = &what->network->links[i];
        if (link->from != what->node)
            continue;
        radio_signal *radio = &sent->links[own++];
        if (!(links & (link->digital ? DIGITAL_LINKS : RADIO_LINKS)))
            continue;
        int64_t left = send_on_link(self, what, link, sent->message, radio);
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

void transmit_answer(node_session *self, const transmission *what, const topology_link *link,
                     const uint8_t *message, size_t first, size_t end) {
    const topology_node *node = &what->network->nodes[what->node];
    bool heard = !is_lost(link, what->frame, turn_of_request((unsigned)first));
    size_t bits = heard ? topology_part_offset(node, end) - topology_part_offset(node, first) : 0;
    outage_reason loss = outage_reason_make(CAUSE_LINK_LOSS, node->name);
    Wire__Signal signal = WIRE__SIGNAL__INIT;
    if (!heard || is_lost(link, what->frame, turn_of_answer((unsigned)first))) {
        signal = notice_of(&loss);
        signal.lost_answer = heard;
    } else {
        signal.kind = WIRE__SIGNAL__KIND__BITS;
        signal.data =
            (ProtobufCBinaryData){bits_bytes(bits), message_take_parts(node, message, first, end)};
    }
    signal.bin = (uint32_t)first;
    send_signal(self, what, link, &signal, bits);
    free(signal.data.data);
}
