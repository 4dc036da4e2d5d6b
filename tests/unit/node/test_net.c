#include "base/clock.h"
#include "base/memory.h"
#include "net/client.h"
#include "net/keys.h"
#include "support/net_fixture.h"
#include "support/testing.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

static test_node a, b, c;
static uint8_t payload[(1 << 20) + 1];

// Stands in for the system's resolver, so that no test asks a name server.
static _Atomic(const char *) moving_host;
static atomic_int hung_lookups;
static atomic_bool lookups_released;

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved
int getaddrinfo(const char *host, const char *port, const struct addrinfo *hints,
                struct addrinfo **found) {
    if (strcmp(host, "moving.test") == 0 && !(hints->ai_flags & AI_NUMERICHOST))
        host = moving_host;
    if (!host) {
        for (hung_lookups++; !lookups_released;)
            uv_sleep(10);
        hung_lookups--;
        return EAI_AGAIN;
    }
    __typeof__(getaddrinfo) *real = (__typeof__(real))dlsym(RTLD_NEXT, "getaddrinfo");
    struct addrinfo numeric = *hints;
    numeric.ai_flags |= AI_NUMERICHOST;
    return real(host, port, &numeric, found);
}

static int finish(void **state) {
    node_finish(&a);
    node_finish(&b);
    node_finish(&c);
    return net_fixture_teardown(state);
}

static void start_pair(void) {
    node_start(&a, test_keys, "a");
    node_start(&b, test_keys, "b");
    net_dial(a.net, "b", &b.address);
}

static void connect_pair(void) {
    start_pair();
    run_until(a.ups == 1 && b.ups == 1);
}

static int count_lines(const char *text) {
    int lines = 0;
    for (; *text; text++)
        lines += *text == '\n';
    return lines;
}

static void messages_of_every_size_arrive_in_order_both_ways(void **state) {
    (void)state;
    connect_pair();
    b.echoes = true;
    for (size_t i = 0; i < sizeof payload; i++)
        payload[i] = (uint8_t)(i * i >> 7);
    const size_t sizes[] = {0, 1, 16379, 16384, 16385, 200000, 1 << 20, 8000};
    uint64_t digest = 0;
    for (size_t i = 0; i < 80; i++) { // more than the sockets hold
        net_send(a.net, "b", payload + i % 2, sizes[i % COUNT_OF(sizes)]);
        digest = digest_message(digest, payload + i % 2, sizes[i % COUNT_OF(sizes)]);
    }
    run_until(a.messages == 80);
    assert_int_equal(b.digest, digest);
    assert_int_equal(a.digest, digest);
    assert_string_equal(logged(), "");
}

static void one_machine_has_no_clock_offset(void **state) {
    (void)state;
    int64_t offset = 1, uncertainty = 1;
    connect_pair();
    assert_true(net_clock_offset(b.net, "a", &offset, &uncertainty));
    assert_int_equal(offset, 0);
    assert_int_equal(uncertainty, 0);
    assert_false(net_clock_offset(b.net, "c", &offset, &uncertainty));
}

static void what_is_queued_at_the_end_still_arrives(void **state) {
    (void)state;
    connect_pair();
    b.echoes = true;
    for (int i = 0; i < 6; i++)
        net_send(a.net, "b", payload, 1 << 20);
    node_stop(&a);
    run_until(b.downs == 1);
    assert_int_equal(b.messages, 6);
    assert_int_equal(a.messages + a.downs, 0);
    assert_string_equal(logged(), "");
}

static void an_absent_peer_is_named_once_and_found_later(void **state) {
    (void)state;
    start_pair();
    node_stop(&b);
    run_until(strstr(logged(), "b is absent at 127.0.0.1:"));
    assert_contains(logged(), "connection refused");
    run_for_ms(300);
    assert_int_equal(count_lines(logged()), 1);
    node_start(&b, test_keys, "b");
    run_until(a.ups == 1);
    assert_contains(logged(), "connected to b");
}

static void a_message_cut_by_a_restart_is_not_delivered(void **state) {
    (void)state;
    connect_pair();
    for (int i = 0; i < 30; i++)
        net_send(a.net, "b", payload, 1 << 20);
    node_stop(&b);
    node_start(&b, test_keys, "b");
    run_until(a.ups == 2 && b.ups == 2);
    net_send(a.net, "b", payload, 7);
    run_until(b.messages == 1);
    assert_int_equal(b.bytes, 7);
    assert_int_equal(a.downs, 1);
}

static void a_hanging_lookup_does_not_delay_the_next(void **state) {
    (void)state;
    node_start(&a, test_keys, "a");
    node_start(&b, test_keys, "b");
    moving_host = NULL;
    net_dial(a.net, "b", &(endpoint){"moving.test", b.address.port});
    run_until(hung_lookups == 2);
    moving_host = "127.0.0.1";
    run_until(a.ups == 1);
    lookups_released = true;
    run_until(hung_lookups == 0);
}

// With `full`, connecting to the old address hangs; without, the handshake does.
static void find_peer_at_new_address(bool full) {
    node_start(&a, test_keys, "a");
    node_start(&b, test_keys, "b");
    endpoint old = {.port = b.address.port};
    int mute = bind_loopback("127.0.0.2", &old);
    listen(mute, full ? 0 : 16);
    int filler = connect_loopback(&old);
    moving_host = "127.0.0.2";
    net_dial(a.net, "b", &(endpoint){"moving.test", old.port});
    run_for_ms(100);
    assert_int_equal(a.ups, 0);
    moving_host = "127.0.0.1";
    run_until(a.ups == 1);
    close(filler);
    close(mute);
}

static void a_hanging_connect_does_not_hide_a_new_address(void **state) {
    (void)state;
    find_peer_at_new_address(true);
}

static void a_hanging_handshake_does_not_hide_a_new_address(void **state) {
    (void)state;
    find_peer_at_new_address(false);
}

static void a_peer_that_accepts_and_closes_is_not_hammered(void **state) {
    (void)state;
    endpoint rude = {0};
    int listener = bind_loopback("127.0.0.1", &rude), attempts = 0;
    listen(listener, 16);
    node_start(&a, test_keys, "a");
    node_start(&b, test_keys, "b");
    int64_t start = clock_now_ns();
    net_dial(a.net, "b", &rude);
    while (attempts < 8) {
        int accepted = -1;
        run_until((accepted = accept(listener, NULL, NULL)) >= 0);
        close(accepted);
        attempts++;
    }
    assert_true(clock_now_ns() - start > 500 * NS_PER_MS);
    assert_true(count_lines(logged()) <= 1);
    net_dial(a.net, "b", &b.address);
    run_until(a.ups == 1);
    close(listener);
}

static void a_peer_that_stops_reading_is_cut_off(void **state) {
    (void)state;
    connect_pair();
    net_set_limits(a.net, &(net_limits){1 << 20, 1 << 20, 60 * NS_PER_S});
    for (int i = 0; i < 100; i++)
        net_send(a.net, "b", payload, 1 << 20);
    assert_int_equal(a.downs, 0); // never from inside a call
    run_until(a.downs == 1 && a.ups == 2);
    assert_contains(logged(), "lost b: it has stopped reading");
}

static void heartbeats_keep_an_idle_peer_and_expose_a_frozen_one(void **state) {
    (void)state;
    uv_loop_t own_loop = {0};
    failure why;
    connect_pair();
    net_set_limits(a.net, &(net_limits){1 << 20, 1 << 20, 100 * NS_PER_MS});
    run_for_ms(200);
    uv_sleep(200); // our own stall is not the peer's fault
    run_for_ms(100);
    assert_int_equal(a.downs, 0);

    // c has a loop of its own, which stops turning once c is up.
    uv_loop_init(&own_loop);
    net *frozen = net_create(&own_loop, test_keys, "c", (net_handlers[]){node_handlers(&c)},
                             &roomy_limits, &why);
    net_dial(frozen, "a", &a.address);
    run_until((uv_run(&own_loop, UV_RUN_NOWAIT), a.ups == 2));
    run_until(a.downs == 1);
    assert_contains(logged(), "lost c: it has gone silent");
    net_destroy(frozen);
    uv_run(&own_loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&own_loop), 0);
}

static void an_oversized_message_ends_the_connection(void **state) {
    (void)state;
    connect_pair();
    net_send(a.net, "b", payload, (1 << 20) + 1);
    run_until(b.downs == 1);
    assert_int_equal(b.messages, 0);
    assert_contains(logged(), "1048577 bytes, over the limit of 1048576");
}

static void dropping_redials_and_forgetting_does_not(void **state) {
    (void)state;
    connect_pair();
    net_drop(a.net, "b", "it spoke nonsense");
    run_until(a.ups == 2 && b.ups == 2);
    assert_contains(logged(), "lost a: it refused us: it spoke nonsense");
    net_forget(a.net, "b");
    run_until(a.downs == 2 && b.downs == 2);
    run_for_ms(300);
    assert_int_equal(b.ups, 2);
}

static void a_newer_connection_replaces_the_older(void **state) {
    (void)state;
    connect_pair();
    node_start(&c, test_keys, "a");
    net_dial(c.net, "b", &b.address);
    run_until(b.ups == 2);
    assert_int_equal(b.downs, 1);
    net_send(b.net, "a", payload, 1);
    run_until(c.messages == 1);
    assert_int_equal(a.messages, 0);
}

static void a_refused_greeting_is_explained_once_on_each_side(void **state) {
    (void)state;
    a.greeting = "howdy";
    start_pair();
    run_until(count_lines(logged()) == 2);
    run_for_ms(700);
    assert_contains(logged(), "connection with a at 127.0.0.1 refused: a said 'howdy'");
    assert_contains(logged(), "connection with b at 127.0.0.1 refused: it refused us: a said");
    assert_int_equal(count_lines(logged()), 2);
    assert_int_equal(a.ups + b.ups, 0);
}

static void another_nodes_certificate_is_refused(void **state) {
    (void)state;
    node_start(&a, test_keys, "a");
    node_start(&c, test_keys, "c");
    net_dial(a.net, "b", &c.address);
    run_until(count_lines(logged()) == 2);
    assert_contains(logged(), "the certificate at the address of b is that of c");
    assert_int_equal(a.ups + c.ups, 0);
}

static void another_testbeds_certificate_is_refused(void **state) {
    (void)state;
    failure why;
    char *other_keys = scratch_path("other-keys");
    assert_true(keys_ensure(other_keys, (const char *[]){"b"}, 1, &why));
    node_start(&a, test_keys, "a");
    node_start(&b, other_keys, "b");
    free(other_keys);
    net_dial(a.net, "b", &b.address);
    run_until(count_lines(logged()) >= 2);
    assert_contains(logged(), "its certificate is not from this testbed");
    assert_contains(logged(), "it holds the keys of another testbed");
    assert_int_equal(a.ups + b.ups, 0);
}

static void strangers_neither_disturb_nor_lock_out_nor_flood_the_log(void **state) {
    (void)state;
    int strangers[400];
    connect_pair();
    for (size_t i = 0; i < COUNT_OF(strangers); i++) {
        strangers[i] = connect_loopback(&b.address);
        // In turn: nothing, garbage, and the start of a TLS record that never ends.
        const char *words[] = {"", "GET / HTTP/1.1\r\n\r\n", "\x16\x03\x01\x02"};
        send(strangers[i], words[i % 3], strlen(words[i % 3]), MSG_NOSIGNAL);
        uv_run(&test_loop, UV_RUN_NOWAIT);
    }
    node_start(&c, test_keys, "c");
    net_dial(c.net, "b", &b.address);
    net_send(a.net, "b", payload, 1);
    run_until(c.ups == 1 && b.messages == 1);
    assert_int_equal(a.downs + b.downs, 0);
    assert_in_range(count_lines(logged()), 1, 13);
    char byte;
    assert_int_equal(recv(strangers[0], &byte, 1, MSG_DONTWAIT), 0); // the oldest made room
    for (size_t i = 0; i < COUNT_OF(strangers); i++)
        close(strangers[i]);
}

typedef struct {
    const char *keys;
    atomic_bool finished;
    int echoes;
    failure why;
} client_run;

static void call_twice(void *argument) {
    client_run *run = argument;
    net_client *client = net_client_open(run->keys, "b", &b.address, 20000, &run->why);
    for (int i = 0; client && i < 2; i++) {
        size_t size = 0;
        uv_sleep(150); // longer than b lets a node stay silent
        uint8_t *reply = net_client_call(client, (const uint8_t *)"abc", 3, &size,
                                         b.echoes ? 20000 : 50, &run->why);
        run->echoes += reply && size == 3 && memcmp(reply, "abc", 3) == 0;
        free(reply);
    }
    net_client_close(client);
    run->finished = true;
}

static void run_client(client_run *run) {
    uv_thread_t thread;
    assert_int_equal(uv_thread_create(&thread, call_twice, run), 0);
    run_until(run->finished);
    uv_thread_join(&thread);
}

static void each_control_client_is_a_peer_of_its_own(void **state) {
    (void)state;
    failure why;
    char *own_keys = scratch_path("own-keys"), *control = scratch_path("own-keys/control");
    char *away = scratch_path("away");
    assert_true(keys_ensure(own_keys, (const char *[]){"b"}, 1, &why));
    node_start(&b, own_keys, "b");
    net_set_limits(b.net, &(net_limits){1 << 20, 1 << 20, 50 * NS_PER_MS});
    b.echoes = true;
    client_run as_control = {.keys = own_keys}, as_node = as_control, unanswered = as_control;
    run_client(&as_control);
    assert_int_equal(as_control.echoes, 2);
    assert_string_equal(b.last_peer, "@control/1");
    assert_int_equal(rename(control, away), 0);
    run_client(&as_node);
    assert_int_equal(as_node.echoes, 2);
    assert_string_equal(b.last_peer, "@control/2");
    b.echoes = false;
    run_client(&unanswered);
    assert_contains(unanswered.why.message, "did not answer in time");
    run_until(b.downs == 3);
    assert_string_equal(logged(), "");
    free(own_keys);
    free(control);
    free(away);
}

static void a_client_and_a_listener_name_their_failures(void **state) {
    (void)state;
    failure why;
    start_pair();
    node_stop(&b);
    assert_null(net_client_open(test_keys, "b", &b.address, 20000, &why));
    assert_contains(why.message, "cannot reach b at 127.0.0.1:");
    assert_contains(why.message, "connection refused");
    assert_false(net_listen(a.net, &a.address, &why));
    assert_contains(why.message, "address already in use");
}

#define NET_TEST(name) cmocka_unit_test_setup_teardown(name, net_fixture_setup, finish)

int main(void) {
    const struct CMUnitTest tests[] = {
        NET_TEST(messages_of_every_size_arrive_in_order_both_ways),
        NET_TEST(one_machine_has_no_clock_offset),
        NET_TEST(what_is_queued_at_the_end_still_arrives),
        NET_TEST(an_absent_peer_is_named_once_and_found_later),
        NET_TEST(a_message_cut_by_a_restart_is_not_delivered),
        NET_TEST(a_hanging_lookup_does_not_delay_the_next),
        NET_TEST(a_hanging_connect_does_not_hide_a_new_address),
        NET_TEST(a_hanging_handshake_does_not_hide_a_new_address),
        NET_TEST(a_peer_that_accepts_and_closes_is_not_hammered),
        NET_TEST(a_peer_that_stops_reading_is_cut_off),
        NET_TEST(heartbeats_keep_an_idle_peer_and_expose_a_frozen_one),
        NET_TEST(an_oversized_message_ends_the_connection),
        NET_TEST(dropping_redials_and_forgetting_does_not),
        NET_TEST(a_newer_connection_replaces_the_older),
        NET_TEST(a_refused_greeting_is_explained_once_on_each_side),
        NET_TEST(another_nodes_certificate_is_refused),
        NET_TEST(another_testbeds_certificate_is_refused),
        NET_TEST(strangers_neither_disturb_nor_lock_out_nor_flood_the_log),
        NET_TEST(each_control_client_is_a_peer_of_its_own),
        NET_TEST(a_client_and_a_listener_name_their_failures),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
