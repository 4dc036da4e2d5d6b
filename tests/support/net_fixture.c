#include "support/net_fixture.h"

#include "base/clock.h"
#include "base/file.h"
#include "base/memory.h"
#include "net/keys.h"
#include "support/testing.h"

#include <arpa/inet.h>
#include <string.h>
#include <unistd.h>

uv_loop_t test_loop;
char *test_keys;
const net_limits roomy_limits = {1 << 20, 64 << 20, 60 * NS_PER_S};

static uv_timer_t pulse;
static FILE *real_stderr;
static char *log_path, *log_text;

static void do_nothing(uv_timer_t *timer) {
    (void)timer;
}

int net_fixture_setup(void **state) {
    (void)state;
    failure why;
    test_keys = scratch_path("keys");
    assert_true(keys_ensure(test_keys, (const char *[]){"a", "b", "c"}, 3, &why));
    uv_loop_init(&test_loop);
    uv_timer_init(&test_loop, &pulse);
    uv_timer_start(&pulse, do_nothing, 10, 10);
    log_path = scratch_path("log");
    real_stderr = stderr;
    stderr = fopen(log_path, "w");
    return 0;
}

int net_fixture_teardown(void **state) {
    (void)state;
    fclose(stderr);
    stderr = real_stderr;
    free(log_text);
    log_text = NULL;
    free(log_path);
    free(test_keys);
    uv_close((uv_handle_t *)&pulse, NULL);
    for (int waited_ms = 0; waited_ms < 5000 && uv_run(&test_loop, UV_RUN_NOWAIT); waited_ms++)
        uv_sleep(1);
    return uv_loop_close(&test_loop);
}

const char *logged(void) {
    failure why;
    size_t size;
    fflush(stderr);
    free(log_text);
    log_text = file_read(log_path, 1 << 20, &size, &why);
    assert_non_null(log_text);
    return log_text;
}

void run_once_before(int64_t deadline_ns, const char *awaited) {
    if (clock_now_ns() > deadline_ns)
        fail_msg("gave up waiting for %s; the log has:\n%s", awaited, logged());
    uv_run(&test_loop, UV_RUN_ONCE);
}

void run_for_ms(int duration_ms) {
    for (int64_t end = clock_now_ns() + duration_ms * NS_PER_MS; clock_now_ns() < end;)
        uv_run(&test_loop, UV_RUN_ONCE);
}

int bind_loopback(const char *host, endpoint *address) {
    struct sockaddr_in bound;
    socklen_t size = sizeof bound;
    int descriptor = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0), on = 1;
    uv_ip4_addr(host, address->port, &bound);
    setsockopt(descriptor, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    assert_int_equal(bind(descriptor, (struct sockaddr *)&bound, size), 0);
    getsockname(descriptor, (struct sockaddr *)&bound, &size);
    snprintf(address->host, sizeof address->host, "%s", host);
    address->port = ntohs(bound.sin_port);
    return descriptor;
}

int connect_loopback(const endpoint *address) {
    struct sockaddr_in target;
    int descriptor = socket(AF_INET, SOCK_STREAM, 0);
    uv_ip4_addr(address->host, address->port, &target);
    assert_int_equal(connect(descriptor, (struct sockaddr *)&target, sizeof target), 0);
    return descriptor;
}

uint64_t digest_message(uint64_t digest, const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        digest = digest * 31 + bytes[i];
    return digest * 31 + size;
}

static uint8_t *make_greeting(void *context, size_t *size) {
    const test_node *self = context;
    *size = strlen(self->greeting);
    return memory_copy(self->greeting, *size);
}

static bool check_greeting(void *context, const char *peer, const uint8_t *greeting, size_t size,
                           failure *why) {
    (void)context;
    return (size == 5 && memcmp(greeting, "hello", 5) == 0) ||
           fail_input(why, "%s said '%.*s'", peer, (int)size, greeting);
}

static void on_up(void *context, const char *peer) {
    test_node *self = context;
    self->ups++;
    snprintf(self->last_peer, sizeof self->last_peer, "%s", peer);
}

static void on_down(void *context, const char *peer) {
    (void)peer;
    ((test_node *)context)->downs++;
}

static void on_message(void *context, const char *peer, const uint8_t *bytes, size_t size) {
    test_node *self = context;
    self->messages++;
    self->bytes += size;
    self->digest = digest_message(self->digest, bytes, size);
    if (self->echoes)
        net_send(self->net, peer, bytes, size);
}

net_handlers node_handlers(test_node *self) {
    if (!self->greeting)
        self->greeting = "hello";
    return (net_handlers){self, make_greeting, check_greeting, on_up, on_down, on_message};
}

void node_start(test_node *self, const char *keys, const char *name) {
    failure why;
    if (!self->reserved)
        self->reserved = bind_loopback("127.0.0.1", &self->address);
    net_handlers handlers = node_handlers(self);
    self->net = net_create(&test_loop, keys, name, &handlers, &roomy_limits, &why);
    assert_non_null(self->net);
    assert_true(net_listen(self->net, &self->address, &why));
}

void node_stop(test_node *self) {
    net_destroy(self->net);
    self->net = NULL;
}

void node_finish(test_node *self) {
    node_stop(self);
    if (self->reserved)
        close(self->reserved);
    *self = (test_node){0};
}
