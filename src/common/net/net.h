// net/ carries bytes between daemons, and knows nothing of what they mean.
//
// Framed, mutually authenticated, reconnecting connections on one libuv loop (TCP + TLS 1.3).
// Everything runs on the loop's thread. No handler is called from inside a net_ function.
// A peer is known by the name in its certificate, and has at most one connection at a time: a
// newer one replaces the older, with on_down between. Control clients are the exception: each
// connection of the certificate CONTROL_NAME is a peer of its own, named "@control/N". So is
// one that shows this node's own certificate. They exchange no greetings, and may stay silent.
#pragma once
#include "network/topology.h"

#include <uv.h>

#define CONTROL_NAME "@control"

typedef struct net net;

typedef struct {
    void *context;
    // The greeting to send on a new connection; the net frees it.
    uint8_t *(*make_greeting)(void *context, size_t *size);
    // False refuses the peer; the reason is logged on both sides.
    bool (*check_greeting)(void *context, const char *peer, const uint8_t *greeting, size_t size,
                           failure *why);
    // Both sides have accepted each other, and the clock offset has a first estimate.
    void (*on_up)(void *context, const char *peer);
    void (*on_down)(void *context, const char *peer);
    // `bytes` lives until the handler returns.
    void (*on_message)(void *context, const char *peer, const uint8_t *bytes, size_t size);
} net_handlers;

typedef struct {
    size_t message_bytes; // at least 1024; a longer message ends the connection
    size_t queue_bytes;   // so does a peer that leaves more than this unread
    int64_t silence_ns;   // and one silent this long (0: no limit); heartbeats are the net's own
} net_limits;

// Loads this node's file from `keys_folder`, and makes the process ignore SIGPIPE.
net *net_create(uv_loop_t *loop, const char *keys_folder, const char *name,
                const net_handlers *handlers, const net_limits *limits, failure *why);
void net_set_limits(net *self, const net_limits *limits);
// For one-off clients: each failed attempt or lost connection is told to `on_unreachable` and not
// logged. It alone may be called from inside net_send, and must not call the net.
void net_report_failures(net *self, void (*on_unreachable)(void *context, const char *peer,
                                                           const char *reason));
// Sends what is queued, within a second, then frees everything as the loop runs on.
// No handler is called afterwards.
void net_destroy(net *self);

bool net_listen(net *self, const endpoint *address, failure *why);
// Keeps a connection to this peer, resolving its name at every attempt and saying when it is
// absent. A second call only updates the address.
void net_dial(net *self, const char *name, const endpoint *address);
// Stops dialling the peer and closes its connection.
void net_forget(net *self, const char *name);
// Closes the connection of a peer that broke the protocol; dialling goes on.
void net_drop(net *self, const char *name, const char *reason);

// Copies the message. It is dropped when the peer is not up.
void net_send(net *self, const char *name, const uint8_t *bytes, size_t size);
size_t net_queued_bytes(const net *self, const char *name); // that the system has yet to take
// Tells of each peer with which connections are being refused, by either side. Returns how many
// peers are up, without control clients.
size_t net_list_refusals(const net *self,
                         void (*tell)(void *context, const char *peer, const char *reason),
                         void *context);
// The peer's monotonic clock minus ours, and how far off that may be. Both are exactly 0 for a
// peer that shares our clock. False when the peer is not up.
bool net_clock_offset(const net *self, const char *name, int64_t *offset_ns,
                      int64_t *uncertainty_ns);
