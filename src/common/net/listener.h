// A TCP port that accepts connections on a libuv loop.
#pragma once
#include "network/topology.h"

#include <uv.h>

typedef struct listener listener;

typedef struct {
    void (*on_accepted)(void *owner, uv_tcp_t *socket); // from malloc; the owner takes it
    void (*on_failed)(void *owner, const char *reason);
} listener_handlers;

// Listens at the first of the name's addresses that works.
listener *listener_create(uv_loop_t *loop, const endpoint *address,
                          const listener_handlers *handlers, void *owner, failure *why);
void listener_destroy(listener *self);
