#include "net/stream.h"

#include "base/memory.h"
#include "net/tls_pipe.h"

#include <endian.h>
#include <openssl/err.h>
#include <stdio.h>
#include <string.h>

enum {
    HEADER_BYTES = 5,              // the length, big-endian, then the kind
    STRANGER_READ_BYTES = 4 << 10, // until the peer has proved who it is
    READ_BYTES = 64 << 10,
    PIECE_BYTES = 48 << 10,      // the peer decrypts one while the next is encrypted, in the cache
    KEPT_OUTPUT_BYTES = 1 << 20, // a larger buffer is left from a stall
    LINGER_MS = 1000,
    KEEPALIVE_S = 60,
};

struct stream {
    uv_tcp_t *socket;
    uv_timer_t timer; // flushes at the end of the loop's turn; once closing, it ends the linger
    uv_write_t write;
    uv_shutdown_t shutdown;
    const stream_handlers *handlers;
    void *owner;
    tls_pipe tls;
    byte_buffer input, frame, in_flight;
    byte_buffer gathered; // messages of this turn, not yet encrypted
    uint8_t header[HEADER_BYTES];
    size_t header_size, frame_limit;
    uint64_t received_bytes;
    bool secure, failed, writing, closing;
};

static void free_handle(uv_handle_t *handle) {
    free(handle);
}

void handle_discard(void *handle) {
    uv_close(handle, free_handle);
}

static void release(uv_handle_t *timer) {
    stream *self = timer->data;
    self->handlers->on_released(self->owner);
    tls_pipe_clear(&self->tls);
    free(self->input.bytes);
    free(self->frame.bytes);
    free(self->gathered.bytes);
    free(self->in_flight.bytes);
    free(self->socket);
    free(self);
}

static void on_socket_closed(uv_handle_t *socket) {
    stream *self = socket->data;
    uv_close((uv_handle_t *)&self->timer, release);
}

static void close_now(stream *self) {
    uv_timer_stop(&self->timer);
    if (!uv_is_closing((uv_handle_t *)self->socket))
        uv_close((uv_handle_t *)self->socket, on_socket_closed);
}

static void flush(stream *self);

static void on_written(uv_write_t *request, int status) {
    stream *self = request->data;
    self->writing = false;
    if (self->in_flight.capacity > KEPT_OUTPUT_BYTES) {
        free(self->in_flight.bytes);
        self->in_flight = (byte_buffer){0};
    }
    if (status == 0 && !uv_is_closing((uv_handle_t *)self->socket))
        flush(self);
}

// Write errors are left for the reading side to find, after any last words of the peer.
static void write_output(stream *self) {
    uv_stream_t *socket = (uv_stream_t *)self->socket;
    byte_buffer output = self->tls.output;
    self->tls.output.size = 0;
    uv_buf_t rest = {.base = (char *)output.bytes, .len = output.size};
    int written = uv_try_write(socket, &rest, 1);
    if (written == UV_EAGAIN)
        written = 0;
    if (written < 0 || (size_t)written == output.size)
        return;
    rest.base += written;
    rest.len -= (size_t)written;
    self->tls.output = (byte_buffer){self->in_flight.bytes, 0, self->in_flight.capacity};
    self->in_flight = output;
    self->writing = uv_write(&self->write, socket, &rest, 1, on_written) == 0;
}

// OpenSSL needs an empty queue of errors before each call. Looking is cheaper than clearing.
static void forget_errors(void) {
    if (ERR_peek_error())
        ERR_clear_error();
}

// A failure shows on the reading side.
static void encrypt_bytes(stream *self, const uint8_t *bytes, size_t size) {
    size_t written;
    forget_errors();
    if (!self->failed)
        SSL_write_ex(self->tls.ssl, bytes, size, &written);
}

static void flush(stream *self) {
    if (self->gathered.size > 0)
        encrypt_bytes(self, self->gathered.bytes, self->gathered.size);
    self->gathered.size = 0;
    if (!self->writing && self->tls.output.size > 0)
        write_output(self);
    if (self->closing && !self->writing &&
        uv_shutdown(&self->shutdown, (uv_stream_t *)self->socket, NULL) != 0)
        close_now(self);
}

static void on_linger_over(uv_timer_t *timer) {
    close_now(timer->data);
}

// Closing a socket with unread input would discard unsent output, so a lingering stream reads on
// until the peer closes too.
void stream_close(stream *self, bool linger) {
    flush(self);
    self->closing = true;
    if (!linger || !self->secure || self->failed) {
        close_now(self);
        return;
    }
    SSL_shutdown(self->tls.ssl);
    ERR_clear_error();
    uv_update_time(self->socket->loop);
    uv_timer_start(&self->timer, on_linger_over, LINGER_MS, 0);
    flush(self);
}

static void end(stream *self, stream_ending ending, const char *reason) {
    self->failed = true;
    flush(self); // an alert tells the peer why
    self->handlers->on_end(self->owner, ending, reason);
}

// After an OpenSSL call that made no progress.
static void end_unless_waiting(stream *self, int result) {
    int problem = SSL_get_error(self->tls.ssl, result);
    if (problem == SSL_ERROR_ZERO_RETURN)
        end(self, ENDED_CLEANLY, "it closed the connection");
    else if (problem != SSL_ERROR_WANT_READ)
        end(self, ENDED_REJECTED, tls_pipe_problem(&self->tls));
}

static void shake_hands(stream *self) {
    ERR_clear_error();
    int result = SSL_do_handshake(self->tls.ssl);
    if (result != 1) {
        end_unless_waiting(self, result);
        return;
    }
    char name[PEER_NAME_SIZE];
    const X509 *certificate = SSL_get0_peer_certificate(self->tls.ssl);
    if (!certificate || !certificate_name(certificate, name)) {
        end(self, ENDED_REJECTED, "its certificate has no name");
        return;
    }
    self->secure = true;
    self->handlers->on_secure(self->owner, name);
}

// True once `*size` has reached `wanted`.
static bool decrypt(stream *self, uint8_t *into, size_t *size, size_t wanted) {
    while (*size < wanted) {
        if (self->tls.input_size == 0 && SSL_pending(self->tls.ssl) == 0)
            return false;
        size_t count = 0;
        forget_errors();
        if (!SSL_read_ex(self->tls.ssl, into + *size, wanted - *size, &count)) {
            end_unless_waiting(self, 0);
            return false;
        }
        *size += count;
    }
    return true;
}

static void reserve(byte_buffer *buffer, size_t capacity) {
    if (buffer->capacity >= capacity)
        return;
    buffer->bytes = memory_resize(buffer->bytes, capacity, 1);
    buffer->capacity = capacity;
}

static bool read_frame(stream *self) {
    if (!decrypt(self, self->header, &self->header_size, HEADER_BYTES))
        return false;
    uint32_t length;
    memcpy(&length, self->header, sizeof length);
    size_t size = be32toh(length);
    if (size > self->frame_limit) {
        char reason[100];
        snprintf(reason, sizeof reason, "it sent a message of %zu bytes, over the limit of %zu",
                 size, self->frame_limit);
        end(self, ENDED_REJECTED, reason);
        return false;
    }
    reserve(&self->frame, size + 1);
    if (!decrypt(self, self->frame.bytes, &self->frame.size, size))
        return false;
    self->header_size = self->frame.size = 0;
    self->handlers->on_frame(self->owner, self->header[sizeof length], self->frame.bytes, size);
    return true;
}

static void lend_buffer(uv_handle_t *socket, size_t suggested, uv_buf_t *buffer) {
    (void)suggested;
    stream *self = socket->data;
    reserve(&self->input, self->secure ? READ_BYTES : STRANGER_READ_BYTES);
    *buffer = (uv_buf_t){.base = (char *)self->input.bytes, .len = self->input.capacity};
}

static void on_read(uv_stream_t *socket, ssize_t count, const uv_buf_t *buffer) {
    stream *self = socket->data;
    if (count < 0 && self->closing)
        close_now(self);
    else if (count < 0)
        end(self, ENDED_BROKEN, count == UV_EOF ? "it hung up" : uv_strerror((int)count));
    if (count <= 0 || self->closing)
        return;
    self->received_bytes += (uint64_t)count;
    self->tls.input = buffer->base;
    self->tls.input_size = (size_t)count;
    if (!self->secure)
        shake_hands(self);
    while (self->secure && !self->closing && read_frame(self))
        continue;
    if (!self->closing)
        flush(self);
}

stream *stream_open(uv_tcp_t *socket, SSL_CTX *tls, bool dialled, const stream_handlers *handlers,
                    void *owner) {
    stream *self = NEW(stream);
    if (!tls_pipe_open(&self->tls, tls, dialled) ||
        uv_read_start((uv_stream_t *)socket, lend_buffer, on_read) != 0) {
        tls_pipe_clear(&self->tls);
        free(self);
        handle_discard(socket);
        return NULL;
    }
    self->socket = socket;
    self->handlers = handlers;
    self->owner = owner;
    uv_timer_init(socket->loop, &self->timer);
    socket->data = self->timer.data = self->write.data = self;
    uv_tcp_nodelay(socket, 1);
    uv_tcp_keepalive(socket, 1, KEEPALIVE_S);
    if (dialled) {
        ERR_clear_error();
        SSL_do_handshake(self->tls.ssl);
        flush(self);
    }
    return self;
}

void stream_limit_frames(stream *self, size_t bytes) {
    self->frame_limit = bytes;
}

static void on_turn_over(uv_timer_t *timer) {
    flush(timer->data);
}

static void gather(stream *self, const void *bytes, size_t size) {
    byte_buffer *all = &self->gathered;
    all->bytes = memory_grow(all->bytes, all->size + size, &all->capacity, 1);
    if (size > 0)
        memcpy(all->bytes + all->size, bytes, size);
    all->size += size;
}

// Short messages wait for the end of the loop's turn, so that one TLS record, one write and one
// wake-up of the peer serve them all. Peers are written to in the order of their last messages, so
// a relay gets its samples before the destination does. A long message leaves in pieces, at once.
void stream_send(stream *self, uint8_t kind, const void *bytes, size_t size) {
    uint8_t header[HEADER_BYTES];
    uint32_t length = htobe32((uint32_t)size);
    memcpy(header, &length, sizeof length);
    header[sizeof length] = kind;
    gather(self, header, sizeof header);
    size_t sent = size <= PIECE_BYTES ? size : SSL3_RT_MAX_PLAIN_LENGTH - HEADER_BYTES;
    gather(self, bytes, sent);
    if (sent == size && self->gathered.size < PIECE_BYTES && !self->closing) {
        uv_timer_start(&self->timer, on_turn_over, 0, 0);
        return;
    }
    encrypt_bytes(self, self->gathered.bytes, self->gathered.size);
    self->gathered.size = 0;
    do {
        size_t piece = size - sent < PIECE_BYTES ? size - sent : PIECE_BYTES;
        if (piece > 0)
            encrypt_bytes(self, (const uint8_t *)bytes + sent, piece);
        flush(self);
        sent += piece;
    } while (sent < size);
}

size_t stream_queued_bytes(const stream *self) {
    return self->gathered.size + self->tls.output.size +
           uv_stream_get_write_queue_size((uv_stream_t *)self->socket);
}

uint64_t stream_received_bytes(const stream *self) {
    return self->received_bytes;
}
