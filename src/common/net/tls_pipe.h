// TLS between memory buffers, so that a whole message costs one system call on each side.
#pragma once
#include "net/identity.h"

#include <stdint.h>

typedef struct {
    uint8_t *bytes;
    size_t size, capacity;
} byte_buffer;

typedef struct {
    SSL *ssl;
    const char *input; // what OpenSSL has yet to read; the user of the pipe owns it
    size_t input_size;
    byte_buffer output; // what OpenSSL wrote
} tls_pipe;

// `self` is zeroed, and must not move.
bool tls_pipe_open(tls_pipe *self, SSL_CTX *context, bool client);
void tls_pipe_clear(tls_pipe *self);
// Why the last call failed, in a user's words.
const char *tls_pipe_problem(const tls_pipe *self);
