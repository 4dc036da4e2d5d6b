#include "daemon/packet_port.h"

#include "base/log.h"
#include "base/memory.h"
#include "net/lookup.h"
#include "node/datagrams.h"
#include "node/payload.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_tun.h>
#include <net/if.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { PACKETS_PER_TURN = 64, SOCKET_BUFFER_BYTES = 4 << 20 };

struct packet_port {
    uv_poll_t poll;
    int descriptor;
    struct sockaddr_storage target; // of a UDP socket that sends
    socklen_t target_size;
    packet_handler handler;
    bool warned;
    uint8_t buffer[MAX_DATAGRAM];
};

static bool open_tun(packet_port *self, const char *name, failure *why) {
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    self->descriptor = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    return (self->descriptor >= 0 && ioctl(self->descriptor, TUNSETIFF, &request) == 0) ||
           fail_run(
               why,
               "cannot open the TUN interface %s: %s; it needs /dev/net/tun, and CAP_NET_ADMIN "
               "or an unused interface from 'ip tuntap add %s mode tun user USER'",
               name, strerror(errno), name);
}

static bool open_udp(packet_port *self, const endpoint *address, bool listens, failure *why) {
    struct addrinfo *found;
    const char *problem = gai_strerror(endpoint_resolve(address, 0, &found));
    bool opened = false;
    if (found) {
        self->descriptor = socket(found->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
        opened = self->descriptor >= 0 &&
                 (!listens || bind(self->descriptor, found->ai_addr, found->ai_addrlen) == 0);
        problem = strerror(errno);
        self->target_size = listens ? 0 : found->ai_addrlen;
        memcpy(&self->target, found->ai_addr, self->target_size);
        freeaddrinfo(found);
    }
    if (opened) {
        setsockopt(self->descriptor, SOL_SOCKET, listens ? SO_RCVBUF : SO_SNDBUF,
                   &(int){SOCKET_BUFFER_BYTES}, sizeof(int));
        return true;
    }
    char *text = endpoint_describe(address);
    failure_set(why, STATUS_FAILED, "cannot %s UDP %s: %s", listens ? "listen on" : "send to", text,
                problem);
    free(text);
    return false;
}

static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)events;
    packet_port *self = poll->data;
    if (status < 0)
        log_warning("the traffic's interface has gone; no more packets pass");
    for (int i = 0; status == 0 && i < PACKETS_PER_TURN; i++) {
        ssize_t size = read(self->descriptor, self->buffer, sizeof self->buffer);
        if (size < 0)
            return;
        self->handler.on_packet(self->handler.context, self->buffer, (size_t)size);
    }
}

static void destroy(packet_port *self) {
    if (self->descriptor >= 0)
        close(self->descriptor);
    free(self);
}

packet_port *packet_port_open(uv_loop_t *loop, const topology *network, node_role end,
                              packet_handler handler, size_t *capacity, failure *why) {
    if (!payload_capacity(network, PIECE_HEADER + 1, capacity, why))
        return NULL;
    const traffic_settings *traffic = &network->traffic;
    bool enters = end == ROLE_SOURCE;
    packet_port *self = NEW(packet_port);
    self->descriptor = -1;
    self->handler = handler;
    if (!(traffic->kind == TRAFFIC_TUN
              ? open_tun(self, enters ? traffic->tun_source : traffic->tun_dest, why)
              : open_udp(self, enters ? &traffic->udp_in : &traffic->udp_out, enters, why))) {
        destroy(self);
        return NULL;
    }
    uv_poll_init(loop, &self->poll, self->descriptor);
    self->poll.data = self;
    if (!self->target_size)
        uv_poll_start(&self->poll, UV_READABLE, on_readable);
    return self;
}

static void release(uv_handle_t *poll) {
    destroy(poll->data);
}

void packet_port_close(packet_port *self) {
    if (self)
        uv_close((uv_handle_t *)&self->poll, release);
}

void packet_port_write(packet_port *self, const uint8_t *bytes, size_t size) {
    ssize_t written = self->target_size
                          ? sendto(self->descriptor, bytes, size, 0,
                                   (struct sockaddr *)&self->target, self->target_size)
                          : write(self->descriptor, bytes, size);
    if (written >= 0 || self->warned)
        return;
    log_warning("cannot pass a packet on: %s; such losses are not counted as outage",
                strerror(errno));
    self->warned = true;
}
