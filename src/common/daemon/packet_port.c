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

enum { PACKETS_PER_TURN = 64, SOCKET_BUFFER_BYTES = 4 << 20, MAX_ADDRESSES = 8 };

// A TUN interface, or a UDP socket for one address of a name.
typedef struct {
    uv_poll_t poll;
    int descriptor;
} packet_socket;

struct packet_port {
    packet_socket sockets[MAX_ADDRESSES];
    size_t count;
    char *target;   // of UDP sockets that send; else NULL
    size_t current; // the socket that sends, until its address refuses
    packet_handler handler;
    packet_counts counts;
    uint8_t buffer[MAX_DATAGRAM];
};

static bool open_tun(packet_port *self, const char *name, failure *why) {
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    int tun = open("/dev/net/tun", O_RDWR | O_NONBLOCK | O_CLOEXEC);
    if (tun >= 0)
        self->sockets[self->count++].descriptor = tun;
    return (tun >= 0 && ioctl(tun, TUNSETIFF, &request) == 0) ||
           fail_run(
               why,
               "cannot open the TUN interface %s: %s; it needs /dev/net/tun, and CAP_NET_ADMIN "
               "or an unused interface from 'ip tuntap add %s mode tun user USER'",
               name, strerror(errno), name);
}

// Returns the error number, or 0. Only a connected socket hears that its datagrams are refused.
static int add_udp_socket(packet_port *self, const struct addrinfo *at, bool listens) {
    int udp = socket(at->ai_family, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (udp < 0)
        return errno;
    if ((listens ? bind(udp, at->ai_addr, at->ai_addrlen)
                 : connect(udp, at->ai_addr, at->ai_addrlen)) != 0) {
        int problem = errno;
        close(udp);
        return problem;
    }
    setsockopt(udp, SOL_SOCKET, listens ? SO_RCVBUF : SO_SNDBUF, &(int){SOCKET_BUFFER_BYTES},
               sizeof(int));
    self->sockets[self->count++].descriptor = udp;
    return 0;
}

// An address that this machine cannot use is passed over. One that is in use is an error, since
// its datagrams would go to another program.
static bool open_udp(packet_port *self, const endpoint *address, bool listens, failure *why) {
    struct addrinfo *found;
    int unresolved = endpoint_resolve(address, 0, &found), problem = 0;
    for (const struct addrinfo *each = found;
         each && self->count < MAX_ADDRESSES && problem != EADDRINUSE; each = each->ai_next)
        if (!address_is_repeated(found, each))
            problem = add_udp_socket(self, each, listens);
    if (found)
        freeaddrinfo(found);
    char *text = endpoint_describe(address);
    bool opened = (self->count > 0 && problem != EADDRINUSE) ||
                  fail_run(why, "cannot %s UDP %s: %s", listens ? "listen on" : "send to", text,
                           unresolved ? gai_strerror(unresolved) : strerror(problem));
    if (listens)
        free(text);
    else
        self->target = text;
    return opened;
}

static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)events;
    packet_port *self = poll->data;
    if (status < 0)
        log_warning("the traffic's interface has gone; no more packets pass");
    for (int i = 0; status == 0 && i < PACKETS_PER_TURN; i++) {
        ssize_t size = read(((packet_socket *)poll)->descriptor, self->buffer, sizeof self->buffer);
        if (size < 0)
            return;
        self->handler.on_packet(self->handler.context, self->buffer, (size_t)size);
    }
}

static void destroy(packet_port *self) {
    while (self->count > 0)
        close(self->sockets[--self->count].descriptor);
    free(self->target);
    free(self);
}

packet_port *packet_port_open(uv_loop_t *loop, const topology *network, node_role end,
                              packet_handler handler, size_t *capacity, failure *why) {
    if (!payload_capacity(network, PIECE_HEADER + 1, capacity, why))
        return NULL;
    const traffic_settings *traffic = &network->traffic;
    bool enters = end == ROLE_SOURCE;
    packet_port *self = NEW(packet_port);
    self->handler = handler;
    if (!(traffic->kind == TRAFFIC_TUN
              ? open_tun(self, enters ? traffic->tun_source : traffic->tun_dest, why)
              : open_udp(self, enters ? &traffic->udp_in : &traffic->udp_out, enters, why))) {
        destroy(self);
        return NULL;
    }
    for (size_t i = 0; !self->target && i < self->count; i++) {
        uv_poll_t *poll = &self->sockets[i].poll;
        uv_poll_init(loop, poll, self->sockets[i].descriptor);
        poll->data = self;
        uv_poll_start(poll, UV_READABLE, on_readable);
    }
    return self;
}

// Closes the handles one after another, from the last.
static void release(uv_handle_t *poll) {
    packet_port *self = poll->data;
    close(self->sockets[--self->count].descriptor);
    if (self->count > 0)
        uv_close((uv_handle_t *)&self->sockets[self->count - 1].poll, release);
    else
        destroy(self);
}

void packet_port_close(packet_port *self) {
    if (self && self->target) {
        destroy(self);
    } else if (self) {
        for (size_t i = 0; i < self->count; i++)
            uv_poll_stop(&self->sockets[i].poll);
        uv_close((uv_handle_t *)&self->sockets[self->count - 1].poll, release);
    }
}

static bool is_refusal(int problem) {
    return problem == ECONNREFUSED || problem == EHOSTUNREACH || problem == ENETUNREACH ||
           problem == EADDRNOTAVAIL;
}

static void count_failure(packet_port *self, int problem) {
    if (self->target && is_refusal(problem)) {
        if (self->counts.refused++ == 0)
            log_warning("%s refuses the datagrams (%s); is a program listening there? They count "
                        "under 'packets', not as outage",
                        self->target, strerror(problem));
    } else if (self->counts.lost++ == 0) {
        log_warning("cannot pass a packet on: %s; such losses are not counted as outage",
                    strerror(problem));
    }
}

static int take_error(const packet_port *self) {
    int problem = 0;
    getsockopt(self->sockets[self->current].descriptor, SOL_SOCKET, SO_ERROR, &problem,
               &(socklen_t){sizeof problem});
    return problem;
}

// Another machine's refusal comes later, when that datagram is gone.
static void note_late_refusal(packet_port *self) {
    int problem = self->target ? take_error(self) : 0;
    if (!problem || !self->counts.passed_on)
        return;
    self->counts.passed_on--;
    count_failure(self, problem);
    self->current = (self->current + 1) % self->count;
}

// Returns the error number, or 0. This machine refuses at once, so the next address gets its turn.
static int send_datagram(packet_port *self, const uint8_t *bytes, size_t size) {
    int problem = 0;
    note_late_refusal(self);
    for (size_t tries = 0; tries < self->count; tries++) {
        bool sent = send(self->sockets[self->current].descriptor, bytes, size, 0) >= 0;
        problem = sent ? take_error(self) : errno;
        if (!is_refusal(problem))
            break;
        self->current = (self->current + 1) % self->count;
    }
    return problem;
}

void packet_port_write(packet_port *self, const uint8_t *bytes, size_t size) {
    int problem = self->target ? send_datagram(self, bytes, size)
                  : write(self->sockets[0].descriptor, bytes, size) < 0 ? errno
                                                                        : 0;
    if (problem)
        count_failure(self, problem);
    else
        self->counts.passed_on++;
}

packet_counts packet_port_counts(packet_port *self) {
    note_late_refusal(self);
    return self->counts;
}
