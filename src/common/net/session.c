#include "net/session.h"

#include "base/clock.h"
#include "base/memory.h"

#include <endian.h>
#include <stdio.h>
#include <string.h>

enum { FRAME_HELLO = 1, FRAME_REFUSAL, FRAME_PING, FRAME_PONG, FRAME_MESSAGE };
enum {
    TRANSPORT_VERSION = 1,
    HELLO_BYTES = 1 + CLOCK_ID_BYTES, // then the greeting
    MAX_HELLO_BYTES = 16 << 20,
    MAX_REASON_BYTES = 900,
};
#define HANDSHAKE_NS (5 * NS_PER_S)
// A dialler gives up sooner, since its peer may be back elsewhere.
#define DIAL_SILENCE_NS (1500 * NS_PER_MS)

void session_close(session *self, bool linger) {
    self->closed = true;
    stream_close(self->stream, linger);
}

static void end(session *self, bool linger, stream_ending ending, const char *reason) {
    session_close(self, linger);
    self->host->on_end(self->host->owner, self, ending, reason);
}

void session_refuse(session *self, const char *reason) {
    if (self->stage != SESSION_SECURING)
        stream_send(self->stream, FRAME_REFUSAL, reason, strnlen(reason, MAX_REASON_BYTES));
    end(self, true, ENDED_REJECTED, reason);
}

static void send_frame(session *self, uint8_t kind, const void *bytes, size_t size) {
    if (stream_queued_bytes(self->stream) > self->host->limits.queue_bytes)
        end(self, false, ENDED_BROKEN, "it has stopped reading");
    else
        stream_send(self->stream, kind, bytes, size);
}

void session_send(session *self, const uint8_t *bytes, size_t size) {
    send_frame(self, FRAME_MESSAGE, bytes, size);
}

static void send_ping(session *self) {
    uint64_t now = htobe64((uint64_t)clock_now_ns());
    send_frame(self, FRAME_PING, &now, sizeof now);
}

static void send_hello(session *self) {
    const net_handlers *handlers = &self->host->handlers;
    size_t size = 0;
    uint8_t *greeting = self->control ? NULL : handlers->make_greeting(handlers->context, &size);
    uint8_t *hello = NEW_ARRAY(uint8_t, HELLO_BYTES + size);
    hello[0] = TRANSPORT_VERSION;
    memcpy(hello + 1, self->host->clock_id, CLOCK_ID_BYTES);
    if (greeting)
        memcpy(hello + HELLO_BYTES, greeting, size);
    if (!self->closed)
        stream_send(self->stream, FRAME_HELLO, hello, HELLO_BYTES + size);
    free(hello);
    free(greeting);
}

static void on_secure(void *owner, const char *name) {
    session *self = owner;
    session_host *host = self->host;
    self->stage = SESSION_GREETING;
    if (self->dialled && strcmp(name, self->peer) != 0) {
        failure why;
        failure_set(&why, STATUS_FAILED, "the certificate at the address of %s is that of %s",
                    self->peer, name);
        session_refuse(self, why.message);
        return;
    }
    // A node's own key is all that its health check has.
    if (!self->dialled && (strcmp(name, CONTROL_NAME) == 0 || strcmp(name, host->name) == 0)) {
        self->control = true;
        snprintf(self->peer, sizeof self->peer, CONTROL_NAME "/%lu", ++host->control_count);
    } else {
        snprintf(self->peer, sizeof self->peer, "%s", name);
    }
    stream_limit_frames(self->stream, MAX_HELLO_BYTES);
    send_hello(self);
}

static bool take_hello(session *self, const uint8_t *bytes, size_t size, failure *why) {
    const net_handlers *handlers = &self->host->handlers;
    if (size > 0 && bytes[0] != TRANSPORT_VERSION)
        return fail_run(why, "the transport versions differ: %d and %d", TRANSPORT_VERSION,
                        bytes[0]);
    if (size < HELLO_BYTES)
        return false;
    if (!self->control && !handlers->check_greeting(handlers->context, self->peer,
                                                    bytes + HELLO_BYTES, size - HELLO_BYTES, why))
        return false;
    self->clock.shared = memcmp(bytes + 1, self->host->clock_id, CLOCK_ID_BYTES) == 0;
    self->stage = SESSION_TIMING;
    if (!self->closed)
        send_ping(self);
    return true;
}

static bool take_ping(session *self, const uint8_t *bytes, size_t size) {
    uint64_t times[2] = {0, htobe64((uint64_t)clock_now_ns())};
    if (size != sizeof times[0])
        return false;
    memcpy(times, bytes, size);
    send_frame(self, FRAME_PONG, times, sizeof times);
    return true;
}

// A peer answers only once it has accepted our greeting, so the first answer ends the handshake.
static bool take_pong(session *self, const uint8_t *bytes, size_t size) {
    uint64_t times[2];
    if (size != sizeof times)
        return false;
    memcpy(times, bytes, size);
    if (!clock_sync_add(&self->clock, (int64_t)be64toh(times[0]), (int64_t)be64toh(times[1]),
                        clock_now_ns()))
        return false;
    if (self->stage == SESSION_TIMING) {
        self->stage = SESSION_UP;
        stream_limit_frames(self->stream, self->host->limits.message_bytes);
        self->host->on_up(self->host->owner, self);
    }
    return true;
}

static void take_refusal(session *self, const uint8_t *bytes, size_t size) {
    char *reason = string_format("it refused us: %.*s",
                                 size < MAX_REASON_BYTES ? (int)size : MAX_REASON_BYTES, bytes);
    for (char *c = reason; *c; c++) // it goes to a terminal
        if (*c < ' ' || *c > '~')
            *c = '?';
    end(self, false, ENDED_REJECTED, reason);
    free(reason);
}

static bool take_frame(session *self, uint8_t kind, const uint8_t *bytes, size_t size,
                       failure *why) {
    if (kind == FRAME_REFUSAL) {
        take_refusal(self, bytes, size);
        return true;
    }
    if (self->stage == SESSION_GREETING)
        return kind == FRAME_HELLO && take_hello(self, bytes, size, why);
    if (kind == FRAME_PING)
        return take_ping(self, bytes, size);
    return kind == FRAME_PONG && take_pong(self, bytes, size);
}

static void on_frame(void *owner, uint8_t kind, const uint8_t *bytes, size_t size) {
    session *self = owner;
    if (kind == FRAME_MESSAGE && self->stage == SESSION_UP) {
        self->host->handlers.on_message(self->host->handlers.context, self->peer, bytes, size);
        return;
    }
    failure why = {STATUS_FAILED, "a frame broke the transport protocol"};
    if (!take_frame(self, kind, bytes, size, &why) && !self->closed)
        session_refuse(self, why.message);
}

static void on_stream_end(void *owner, stream_ending ending, const char *reason) {
    end(owner, false, ending, reason);
}

session *session_open(session_host *host, uv_tcp_t *socket, const char *dialled_peer) {
    static const stream_handlers handlers = {on_secure, on_frame, on_stream_end, free};
    session *self = NEW(session);
    self->host = host;
    self->dialled = dialled_peer != NULL;
    if (dialled_peer)
        snprintf(self->peer, sizeof self->peer, "%s", dialled_peer);
    struct sockaddr_storage remote;
    int size = sizeof remote;
    if (uv_tcp_getpeername(socket, (struct sockaddr *)&remote, &size) != 0 ||
        uv_ip_name((struct sockaddr *)&remote, self->remote_host, sizeof self->remote_host) != 0)
        snprintf(self->remote_host, sizeof self->remote_host, "an unknown address");
    self->stream = stream_open(socket, host->tls, self->dialled, &handlers, self);
    if (self->stream)
        return self;
    free(self);
    return NULL;
}

void session_tick(session *self, int64_t elapsed_ns) {
    uint64_t heard = stream_received_bytes(self->stream);
    self->silent_ns = heard == self->heard_bytes ? self->silent_ns + elapsed_ns : 0;
    self->heard_bytes = heard;
    self->age_ns += elapsed_ns;
    int64_t silence_ns = self->host->limits.silence_ns;
    if (silence_ns == 0)
        return;
    if (self->stage != SESSION_UP) {
        if (self->age_ns > HANDSHAKE_NS || (self->dialled && self->silent_ns > DIAL_SILENCE_NS))
            end(self, false, ENDED_BROKEN, "it did not finish the handshake in time");
    } else if (!self->control) {
        if (self->silent_ns >= silence_ns)
            end(self, false, ENDED_BROKEN, "it has gone silent");
        else
            send_ping(self);
    }
}
