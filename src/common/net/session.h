// One connection's life above TLS: greetings, heartbeats, the clock offset and the limits.
#pragma once
#include "net/clock_sync.h"
#include "net/net.h"
#include "net/stream.h"

typedef struct session session;

// What the sessions of one net share. A closed session no longer looks at it.
typedef struct {
    SSL_CTX *tls;
    char name[PEER_NAME_SIZE];
    uint8_t clock_id[CLOCK_ID_BYTES];
    net_handlers handlers; // sessions use the greeting's two and on_message
    net_limits limits;
    unsigned long control_count;
    void *owner;
    void (*on_up)(void *owner, session *opened);
    // The session is closed already. This alone may come from inside a session_ function.
    void (*on_end)(void *owner, session *ended, stream_ending ending, const char *reason);
} session_host;

typedef enum { SESSION_SECURING, SESSION_GREETING, SESSION_TIMING, SESSION_UP } session_stage;

struct session {
    session_host *host;
    stream *stream;
    session_stage stage;
    bool dialled, control, closed;
    char peer[PEER_NAME_SIZE]; // empty for a stranger
    char remote_host[INET6_ADDRSTRLEN];
    clock_sync clock;
    uint64_t heard_bytes;
    int64_t age_ns, silent_ns;
};

// Takes `socket` as stream_open does. `dialled_peer` is NULL for an accepted connection.
session *session_open(session_host *host, uv_tcp_t *socket, const char *dialled_peer);
// Without on_end. The memory lasts until the loop's next turn.
void session_close(session *self, bool linger);
// Closes it, telling an authenticated peer why, and calls on_end.
void session_refuse(session *self, const char *reason);

void session_send(session *self, const uint8_t *bytes, size_t size);
// Sends a heartbeat, and enforces the time limits.
void session_tick(session *self, int64_t elapsed_ns);
