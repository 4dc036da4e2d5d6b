// Where users' packets enter or leave a testbed: a UDP socket or a TUN interface.
#pragma once
#include "network/topology.h"

#include <uv.h>

typedef struct packet_port packet_port;

typedef struct {
    void *context;
    void (*on_packet)(void *context, const uint8_t *bytes, size_t size);
} packet_handler;

// The source's or the destination's end of this topology's `udp` or `tun` traffic. It also checks
// that a frame can carry packets, and gives the room for them.
packet_port *packet_port_open(uv_loop_t *loop, const topology *network, node_role end,
                              packet_handler handler, size_t *capacity, failure *why);
// The loop frees it as it runs on.
void packet_port_close(packet_port *self);
// As in any network, a packet that the system will not take is lost; that is logged once.
void packet_port_write(packet_port *self, const uint8_t *bytes, size_t size);
