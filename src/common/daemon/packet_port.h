// Where users' packets enter or leave a testbed: a UDP socket or a TUN interface.
#pragma once
#include "network/topology.h"

#include <uv.h>

typedef struct packet_port packet_port;

typedef struct {
    void *context;
    void (*on_packet)(void *context, const uint8_t *bytes, size_t size);
} packet_handler;

// What became of the packets that were written.
typedef struct {
    uint64_t passed_on;
    uint64_t refused; // nothing listens at the address, or there is no way to it
    uint64_t lost;    // this system would not take them
} packet_counts;

// The source's or the destination's end of this topology's `udp` or `tun` traffic. It also checks
// that a frame can carry packets, and gives the room for them.
packet_port *packet_port_open(uv_loop_t *loop, const topology *network, node_role end,
                              packet_handler handler, size_t *capacity, failure *why);
// The loop frees it as it runs on.
void packet_port_close(packet_port *self);
// A datagram goes to the first address of the name that does not refuse it. As in any network, a
// packet may be lost; that is counted, and logged once.
void packet_port_write(packet_port *self, const uint8_t *bytes, size_t size);
packet_counts packet_port_counts(packet_port *self);
