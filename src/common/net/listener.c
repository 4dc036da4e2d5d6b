#include "net/listener.h"

#include "base/memory.h"
#include "net/lookup.h"
#include "net/stream.h"

enum { BACKLOG = 1024 };

struct listener {
    uv_tcp_t socket; // first, so that discarding it frees the whole
    const listener_handlers *handlers;
    void *owner;
};

static void on_connection(uv_stream_t *port, int status) {
    listener *self = port->data;
    if (status != 0) {
        self->handlers->on_failed(self->owner, uv_strerror(status));
        return;
    }
    uv_tcp_t *socket = NEW(uv_tcp_t);
    uv_tcp_init(port->loop, socket);
    if (uv_accept(port, (uv_stream_t *)socket) == 0)
        self->handlers->on_accepted(self->owner, socket);
    else
        handle_discard(socket);
}

static listener *listen_at(uv_loop_t *loop, const struct sockaddr *address, int *status) {
    listener *self = NEW(listener);
    uv_tcp_init(loop, &self->socket);
    self->socket.data = self;
    *status = uv_tcp_bind(&self->socket, address, 0); // with SO_REUSEADDR
    if (*status == 0)
        *status = uv_listen((uv_stream_t *)&self->socket, BACKLOG, on_connection);
    if (*status == 0)
        return self;
    listener_destroy(self);
    return NULL;
}

listener *listener_create(uv_loop_t *loop, const endpoint *address,
                          const listener_handlers *handlers, void *owner, failure *why) {
    struct addrinfo *found;
    const char *problem = gai_strerror(endpoint_resolve(address, 0, &found));
    listener *self = NULL;
    int status = 0;
    for (const struct addrinfo *each = found; each && !self && status != UV_EADDRINUSE;
         each = each->ai_next)
        if (!(self = listen_at(loop, each->ai_addr, &status)))
            problem = uv_strerror(status);
    if (found)
        freeaddrinfo(found);
    if (!self) {
        char *text = endpoint_describe(address);
        failure_set(why, STATUS_FAILED, "cannot listen on %s: %s", text, problem);
        free(text);
        return NULL;
    }
    self->handlers = handlers;
    self->owner = owner;
    return self;
}

void listener_destroy(listener *self) {
    if (self)
        handle_discard(&self->socket);
}
