#include "net/dialer.h"

#include "base/memory.h"
#include "net/lookup.h"
#include "net/stream.h"

enum {
    FIRST_RETRY_MS = 10,
    LAST_RETRY_MS = 200,
    LOOKUP_OVERLAP_MS = 500,
    MAX_LOOKUPS = 40,  // outlasts the resolver's usual time-outs at that pace
    MAX_CONNECTS = 16, // a further one replaces the oldest
    MAX_ADDRESSES = 4, // of one name
};

struct dialer {
    uv_timer_t retry;
    uv_async_t resolved;
    const dialer_handlers *handlers;
    void *owner;
    endpoint address;
    uint64_t retry_ms, looked_up_ms;
    lookup *lookups[MAX_LOOKUPS];
    size_t lookup_count;
    uv_tcp_t *connects[MAX_CONNECTS];
    size_t next_connect;
};

static void report(dialer *self, const char *reason) {
    bool last = self->lookup_count == 0;
    for (size_t i = 0; i < MAX_CONNECTS; i++)
        last = last && !self->connects[i];
    self->handlers->on_failed(self->owner, reason, last);
}

void dialer_pause(dialer *self) {
    uv_timer_stop(&self->retry);
    while (self->lookup_count > 0)
        lookup_destroy(self->lookups[--self->lookup_count]);
    for (size_t i = 0; i < MAX_CONNECTS; i++) {
        if (self->connects[i])
            handle_discard(self->connects[i]);
        self->connects[i] = NULL;
    }
}

static void on_connect(uv_connect_t *request, int status) {
    uv_tcp_t *socket = (uv_tcp_t *)request->handle;
    dialer *self = request->data;
    free(request);
    if (uv_is_closing((uv_handle_t *)socket))
        return;
    *(uv_tcp_t **)socket->data = NULL;
    if (status == 0) {
        dialer_pause(self);
        self->handlers->on_connected(self->owner, socket);
    } else {
        handle_discard(socket);
        report(self, uv_strerror(status));
    }
}

static int start_connect(dialer *self, const struct sockaddr *address) {
    uv_tcp_t *socket = NEW(uv_tcp_t);
    uv_connect_t *request = NEW(uv_connect_t);
    uv_tcp_init(self->retry.loop, socket);
    request->data = self;
    int status = uv_tcp_connect(request, socket, address, on_connect);
    if (status != 0) {
        free(request);
        handle_discard(socket);
        return status;
    }
    uv_tcp_t **slot = &self->connects[self->next_connect++ % MAX_CONNECTS];
    if (*slot)
        handle_discard(*slot);
    *slot = socket;
    socket->data = (void *)slot;
    return 0;
}

// Returns the problem when none could be started.
static const char *start_connects(dialer *self, const struct addrinfo *found) {
    int status = 0, started = 0;
    for (; found && started < MAX_ADDRESSES; found = found->ai_next) {
        status = start_connect(self, found->ai_addr);
        started += status == 0;
    }
    return started ? NULL : uv_strerror(status);
}

static void on_resolved(uv_async_t *resolved) {
    dialer *self = resolved->data;
    const char *failed = NULL;
    for (size_t i = self->lookup_count; i-- > 0;) {
        const struct addrinfo *found;
        const char *problem;
        if (!lookup_finished(self->lookups[i], &found, &problem))
            continue;
        failed = found ? start_connects(self, found) : problem;
        lookup_destroy(self->lookups[i]);
        self->lookups[i] = self->lookups[--self->lookup_count];
    }
    if (failed)
        report(self, failed);
}

static const char *start_lookup(dialer *self) {
    uint64_t now_ms = uv_now(self->retry.loop);
    if (self->lookup_count == MAX_LOOKUPS ||
        (self->lookup_count > 0 && now_ms - self->looked_up_ms < LOOKUP_OVERLAP_MS))
        return NULL;
    lookup *started = lookup_start(&self->address, &self->resolved);
    if (!started)
        return "cannot start a thread to look up its name";
    self->lookups[self->lookup_count++] = started;
    self->looked_up_ms = now_ms;
    return NULL;
}

static void attempt(uv_timer_t *retry) {
    dialer *self = retry->data;
    uv_timer_start(retry, attempt, self->retry_ms, 0);
    self->retry_ms = 2 * self->retry_ms < LAST_RETRY_MS ? 2 * self->retry_ms : LAST_RETRY_MS;
    struct addrinfo *found;
    const char *problem;
    if (endpoint_resolve(&self->address, AI_NUMERICHOST, &found) == 0) {
        problem = start_connects(self, found);
        freeaddrinfo(found);
    } else {
        problem = start_lookup(self);
    }
    if (problem)
        report(self, problem);
}

void dialer_start(dialer *self, const endpoint *address, uint64_t delay_ms) {
    dialer_pause(self);
    self->address = *address;
    self->retry_ms = FIRST_RETRY_MS;
    uv_timer_start(&self->retry, attempt, delay_ms, 0);
}

dialer *dialer_create(uv_loop_t *loop, const dialer_handlers *handlers, void *owner) {
    dialer *self = NEW(dialer);
    self->handlers = handlers;
    self->owner = owner;
    uv_timer_init(loop, &self->retry);
    uv_async_init(loop, &self->resolved, on_resolved);
    self->retry.data = self->resolved.data = self;
    return self;
}

static void release(uv_handle_t *retry) {
    free(retry->data);
}

static void close_timer(uv_handle_t *resolved) {
    dialer *self = resolved->data;
    uv_close((uv_handle_t *)&self->retry, release);
}

void dialer_destroy(dialer *self) {
    if (!self)
        return;
    dialer_pause(self);
    uv_close((uv_handle_t *)&self->resolved, close_timer);
}
