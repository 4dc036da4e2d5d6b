// Length-framed records over TLS on one TCP connection. Handlers come only from the loop.
#pragma once
#include "net/identity.h"

#include <uv.h>

typedef struct stream stream;

typedef enum {
    ENDED_CLEANLY,  // the peer said goodbye
    ENDED_BROKEN,   // the connection failed
    ENDED_REJECTED, // one side would not have what the other sent
} stream_ending;

typedef struct {
    void (*on_secure)(void *owner, const char *certificate_name);
    void (*on_frame)(void *owner, uint8_t kind, const uint8_t *bytes, size_t size);
    // The owner must then close the stream.
    void (*on_end)(void *owner, stream_ending ending, const char *reason);
    // The last call, some time after stream_close.
    void (*on_released)(void *owner);
} stream_handlers;

// Takes `socket`, which is connected and from malloc. NULL, with it closed, on failure.
stream *stream_open(uv_tcp_t *socket, SSL_CTX *tls, bool dialled, const stream_handlers *handlers,
                    void *owner);
// With `linger`, what is queued and a goodbye get up to a second to arrive.
void stream_close(stream *self, bool linger);

void stream_limit_frames(stream *self, size_t bytes);
// Only after on_secure. A failure shows later, as on_end.
void stream_send(stream *self, uint8_t kind, const void *bytes, size_t size);
size_t stream_queued_bytes(const stream *self);
uint64_t stream_received_bytes(const stream *self);

// Closes a libuv handle that came from malloc, and frees it.
void handle_discard(void *handle);
