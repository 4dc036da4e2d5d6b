#include "net/client.h"

#include "base/memory.h"
#include "net/identity.h"
#include "net/lookup.h"
#include "net/net.h"

#include <stdio.h>

enum { MAX_MESSAGE_BYTES = 64 << 20 };

typedef struct reply reply;
struct reply {
    reply *next;
    uint8_t *bytes;
    size_t size;
};

struct net_client {
    uv_loop_t loop;
    uv_timer_t deadline;
    net *net;
    char node[PEER_NAME_SIZE];
    char *address;
    bool up;
    char *problem;
    reply *replies; // oldest first
};

static uint8_t *make_greeting(void *context, size_t *size) {
    (void)context;
    *size = 0;
    return NULL;
}

static bool check_greeting(void *context, const char *peer, const uint8_t *greeting, size_t size,
                           failure *why) {
    (void)context, (void)peer, (void)greeting, (void)size, (void)why;
    return true;
}

static void on_up_or_down(void *context, const char *peer) {
    (void)peer;
    net_client *self = context;
    self->up = !self->problem;
}

static void on_message(void *context, const char *peer, const uint8_t *bytes, size_t size) {
    (void)peer;
    reply **last = &((net_client *)context)->replies;
    while (*last)
        last = &(*last)->next;
    *last = NEW(reply);
    **last = (reply){NULL, memory_copy(bytes, size), size};
}

static void on_unreachable(void *context, const char *peer, const char *reason) {
    (void)peer;
    net_client *self = context;
    if (!self->problem)
        self->problem = string_copy(reason);
    uv_stop(&self->loop);
}

static void on_deadline(uv_timer_t *deadline) {
    on_unreachable(deadline->data, NULL, "it did not answer in time");
}

static bool is_up(const net_client *self) {
    return self->up;
}

static bool has_reply(const net_client *self) {
    return self->replies != NULL;
}

static bool run_until(net_client *self, bool (*done)(const net_client *), int timeout_ms,
                      failure *why) {
    uv_update_time(&self->loop);
    uv_timer_start(&self->deadline, on_deadline, timeout_ms > 0 ? (uint64_t)timeout_ms : 1, 0);
    while (!done(self) && !self->problem)
        uv_run(&self->loop, UV_RUN_ONCE);
    uv_timer_stop(&self->deadline);
    return done(self) ||
           fail_run(why, "cannot reach %s at %s: %s", self->node, self->address, self->problem);
}

net_client *net_client_open(const char *keys_folder, const char *node, const endpoint *address,
                            int timeout_ms, failure *why) {
    net_client *self = NEW(net_client);
    int status = uv_loop_init(&self->loop);
    if (status != 0) {
        failure_set(why, STATUS_FAILED, "cannot start an event loop: %s", uv_strerror(status));
        free(self);
        return NULL;
    }
    uv_timer_init(&self->loop, &self->deadline);
    self->deadline.data = self;
    snprintf(self->node, sizeof self->node, "%s", node);
    self->address = endpoint_describe(address);
    bool as_node =
        !identity_exists(keys_folder, CONTROL_NAME) && identity_exists(keys_folder, node);
    net_handlers handlers = {self,          make_greeting, check_greeting,
                             on_up_or_down, on_up_or_down, on_message};
    net_limits limits = {MAX_MESSAGE_BYTES, MAX_MESSAGE_BYTES, 0};
    self->net = net_create(&self->loop, keys_folder, as_node ? node : CONTROL_NAME, &handlers,
                           &limits, why);
    if (self->net) {
        net_report_failures(self->net, on_unreachable);
        net_dial(self->net, node, address);
        if (run_until(self, is_up, timeout_ms, why))
            return self;
    }
    net_client_close(self);
    return NULL;
}

static uint8_t *take_reply(net_client *self, size_t *size) {
    reply first = *self->replies;
    free(self->replies);
    self->replies = first.next;
    *size = first.size;
    return first.bytes;
}

void net_client_close(net_client *self) {
    if (!self)
        return;
    net_destroy(self->net);
    uv_close((uv_handle_t *)&self->deadline, NULL);
    while (uv_run(&self->loop, UV_RUN_DEFAULT) != 0)
        continue;
    uv_loop_close(&self->loop);
    for (size_t size; self->replies;)
        free(take_reply(self, &size));
    free(self->address);
    free(self->problem);
    free(self);
}

uint8_t *net_client_call(net_client *self, const uint8_t *request, size_t size, size_t *reply_size,
                         int timeout_ms, failure *why) {
    net_send(self->net, self->node, request, size);
    return run_until(self, has_reply, timeout_ms, why) ? take_reply(self, reply_size) : NULL;
}
