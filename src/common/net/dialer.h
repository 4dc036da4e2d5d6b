// Gets one TCP connection to an address. Attempts overlap, so that a lookup or a connect that
// hangs does not delay the next. Handlers come only from the loop.
#pragma once
#include "network/topology.h"

#include <uv.h>

typedef struct dialer dialer;

typedef struct {
    // The dialer has paused. `socket` is from malloc, and now the owner's.
    void (*on_connected)(void *owner, uv_tcp_t *socket);
    // An attempt failed; `last` when no other is under way. The dialer goes on.
    void (*on_failed)(void *owner, const char *reason, bool last);
} dialer_handlers;

// It starts paused.
dialer *dialer_create(uv_loop_t *loop, const dialer_handlers *handlers, void *owner);
void dialer_destroy(dialer *self);
// Abandons the attempts under way, and begins anew after the delay.
void dialer_start(dialer *self, const endpoint *address, uint64_t delay_ms);
void dialer_pause(dialer *self);
