#include "source/packet_feed.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "daemon/packet_port.h"
#include "node/datagrams.h"
#include "node/payload.h"

#include <inttypes.h>

// Enough for a burst, and little enough that an overloaded link keeps a short delay.
enum { QUEUE_BYTES = 256 << 10, QUEUE_FRAMES = 4 };

typedef struct {
    feed base;
    daemon_host *outside;
    packet_port *port;
    datagram_queue waiting;
    uint64_t heard, dropped;
} packet_feed;

static void on_packet(void *context, const uint8_t *bytes, size_t size) {
    packet_feed *self = context;
    self->heard++;
    if (self->waiting.bytes > QUEUE_BYTES &&
        self->waiting.bytes > QUEUE_FRAMES * self->waiting.capacity) {
        if (self->dropped++ == 0)
            log_warning("packets come faster than frames leave, so some are dropped");
        return;
    }
    datagram_queue_add(&self->waiting, bytes, size, clock_now_ns());
    daemon_host_wake(self->outside);
}

static int64_t ready_ns(feed *base, const topology *network) {
    return datagram_queue_ready_ns(&((packet_feed *)base)->waiting,
                                   (int64_t)(network->traffic.flush_ms * 1e6));
}

static bool fill(feed *base, uint64_t frame, uint8_t *payload, uint32_t *data_bytes, failure *why) {
    (void)why;
    size_t length = datagram_queue_pack(&((packet_feed *)base)->waiting, frame,
                                        payload + PAYLOAD_HEADER, data_bytes);
    payload_set_length(payload, (uint32_t)length);
    return true;
}

static void answer(feed *base, const uint8_t *packet, size_t size) {
    packet_port_write(((packet_feed *)base)->port, packet, size);
}

static void destroy(feed *base) {
    packet_feed *self = (packet_feed *)base;
    if (self->dropped)
        log_warning("%" PRIu64 " of %" PRIu64 " packets were dropped before they got into a frame",
                    self->dropped, self->heard);
    packet_port_close(self->port);
    datagram_queue_clear(&self->waiting);
    free(self);
}

feed *packet_feed_open(daemon_host *outside, const topology *network, failure *why) {
    packet_feed *self = NEW(packet_feed);
    self->base = (feed){.frames = NO_FRAME,
                        .ready_ns = ready_ns,
                        .fill = fill,
                        .answer = network->traffic.kind == TRAFFIC_TUN ? answer : NULL,
                        .destroy = destroy};
    self->outside = outside;
    self->port = packet_port_open(daemon_host_loop(outside), network, ROLE_SOURCE,
                                  (packet_handler){self, on_packet}, &self->waiting.capacity, why);
    if (self->port)
        return &self->base;
    destroy(&self->base);
    return NULL;
}
