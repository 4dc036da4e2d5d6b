// A small HTTP server. Each connection has a thread, so a handler may block.
#pragma once
#include "network/topology.h"

#include <sys/types.h>

typedef struct http_server http_server;

typedef struct {
    const char *method, *path;
    const char *body; // NULL when it was too long, or held a NUL
    struct MHD_Connection *connection;
} http_request;

// A body that is read piece by piece.
typedef struct {
    void *context;
    uint64_t size;
    // Gives 1 to `most` bytes from this offset on, and returns how many; less than 1 on failure.
    ssize_t (*read)(void *context, uint64_t offset, char *bytes, size_t most);
    void (*destroy)(void *context);
} http_stream;

typedef struct {
    unsigned status;
    const char *type;
    char *body;                        // the server frees it
    const char *header, *header_value; // one more, or NULL
    http_stream stream;                // when there is no `body`; the server destroys it
} http_reply;

typedef http_reply http_handler(void *context, const http_request *request);

// With `spare_ports`, a port that is taken gives way to one of the next so many, and `address`
// then names that one.
http_server *http_start(endpoint *address, unsigned spare_ports, http_handler *handle,
                        void *context, failure *why);
void http_stop(http_server *self);                                         // waits for the handlers
const char *http_header(const http_request *request, const char *name);    // or NULL
const char *http_parameter(const http_request *request, const char *name); // or NULL
