#include "net/listener.h"

#include "base/memory.h"
#include "net/lookup.h"
#include "net/stream.h"

enum { BACKLOG = 1024 };

struct listener {
    uv_tcp_t socket; // first, so that discarding it frees the whole
    const listener_handlers *handlers;
    void *owner;
    listener *next; // on another address of the same name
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

// A peer may know the name by any of its addresses, so all that this machine has are taken.
listener *listener_create(uv_loop_t *loop, const endpoint *address,
                          const listener_handlers *handlers, void *owner, failure *why) {
    struct addrinfo *found;
    int unresolved = endpoint_resolve(address, 0, &found), status = 0;
    listener *first = NULL;
    for (const struct addrinfo *each = found; each && status != UV_EADDRINUSE;
         each = each->ai_next) {
        listener *added =
            address_is_repeated(found, each) ? NULL : listen_at(loop, each->ai_addr, &status);
        if (!added)
            continue;
        added->handlers = handlers;
        added->owner = owner;
        added->next = first;
        first = added;
    }
    if (found)
        freeaddrinfo(found);
    if (first && status != UV_EADDRINUSE)
        return first;
    listener_destroy(first);
    char *text = endpoint_describe(address);
    failure_set(why, STATUS_FAILED, "cannot listen on %s: %s", text,
                unresolved ? gai_strerror(unresolved) : uv_strerror(status));
    free(text);
    return NULL;
}

void listener_destroy(listener *self) {
    for (; self; self = self->next) // the loop frees each later
        handle_discard(&self->socket);
}
