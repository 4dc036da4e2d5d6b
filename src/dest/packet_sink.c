#include "dest/packet_sink.h"

#include "base/memory.h"
#include "daemon/packet_port.h"
#include "node/datagrams.h"
#include "node/payload.h"

typedef struct {
    sink base;
    daemon_host *outside;
    packet_port *port;
    datagram_joiner pieces;
} packet_sink;

static void send_back(void *context, const uint8_t *bytes, size_t size) {
    node_session *node = daemon_host_session(((packet_sink *)context)->outside);
    Wire__ReturnPacket packet = WIRE__RETURN_PACKET__INIT;
    packet.data = (ProtobufCBinaryData){size, (uint8_t *)bytes};
    node_session_send(node, node->directory.nodes[0].name,
                      ENVELOPE(RETURN_PACKET, return_packet, &packet), 0);
}

static void pass_on(void *context, const uint8_t *bytes, size_t size) {
    packet_port_write(((packet_sink *)context)->port, bytes, size);
}

static bool begin(sink *base, bool resumed, failure *why) {
    (void)resumed, (void)why;
    datagram_joiner_clear(&((packet_sink *)base)->pieces);
    return true;
}

static bool deliver(sink *base, uint64_t frame, const uint8_t *payload, size_t size, failure *why) {
    (void)frame, (void)why;
    datagram_joiner_add(&((packet_sink *)base)->pieces, payload + PAYLOAD_HEADER,
                        payload_length(payload, size));
    return true;
}

static json_t *describe(sink *base) {
    packet_counts counts = packet_port_counts(((packet_sink *)base)->port);
    return json_pack("{sI sI sI}", "passed_on", (json_int_t)counts.passed_on, "refused",
                     (json_int_t)counts.refused, "lost", (json_int_t)counts.lost);
}

static void destroy(sink *base) {
    packet_sink *self = (packet_sink *)base;
    packet_port_close(self->port);
    datagram_joiner_clear(&self->pieces);
    free(self);
}

sink *packet_sink_open(daemon_host *outside, const topology *network, failure *why) {
    packet_sink *self = NEW(packet_sink);
    *self = (packet_sink){{begin, deliver, NULL, describe, destroy},
                          outside,
                          .pieces = {.whole = pass_on, .context = self}};
    size_t capacity;
    self->port = packet_port_open(daemon_host_loop(outside), network, ROLE_DEST,
                                  (packet_handler){self, send_back}, &capacity, why);
    if (self->port)
        return &self->base;
    destroy(&self->base);
    return NULL;
}
