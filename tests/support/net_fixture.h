// Nets on one loop that note what happens to them, and plain sockets to disturb them with.
#pragma once
#include "net/net.h"

typedef struct {
    net *net;
    endpoint address;
    int reserved; // keeps the port, bound but not listening
    const char *greeting;
    bool echoes;
    int ups, downs, messages;
    size_t bytes;
    uint64_t digest; // of all messages, in order
    char last_peer[80];
} test_node;

extern uv_loop_t test_loop;
extern char *test_keys; // for the nodes a, b and c
extern const net_limits roomy_limits;

int net_fixture_setup(void **state);
// Fails unless every handle is closed.
int net_fixture_teardown(void **state);

// A socket bound to `host`, on the address's port or else a free one.
int bind_loopback(const char *host, endpoint *address);
int connect_loopback(const endpoint *address);
net_handlers node_handlers(test_node *self);
// Starts a zeroed node on a free port, or a stopped one on its old port.
void node_start(test_node *self, const char *keys, const char *name);
void node_stop(test_node *self);
// Stops it and gives up its port.
void node_finish(test_node *self);
uint64_t digest_message(uint64_t digest, const uint8_t *bytes, size_t size);

void run_for_ms(int duration_ms);
// One turn of the loop; fails the test when `deadline_ns` has passed.
void run_once_before(int64_t deadline_ns, const char *awaited);
#define run_until(condition)                                               \
    for (int64_t deadline = clock_now_ns() + 30 * NS_PER_S; !(condition);) \
    run_once_before(deadline, #condition)

// What has been logged during this test. It lives until the next call.
const char *logged(void);
