#include "base/memory.h"
#include "support/networks.h"
#include "support/testing.h"

static char *canonical_of(const char *text) {
    timeline *loaded = network_load(text, NULL);
    const topology *network = timeline_at(loaded, 0);
    char *canonical = topology_canonical(network);
    topology_release(network);
    timeline_destroy(loaded);
    return canonical;
}

static void defaults_are_as_documented(void **state) {
    (void)state;
    const topology *network = network_with(NULL);
    const topology_node *relay = node_named(network, "r1");
    assert_string_equal(network->nodes[0].name, "src");
    assert_string_equal(network->nodes[network->recorder].name, "dst");
    assert_int_equal(network->iterations, 200);
    assert_int_equal(network->algorithm, ALGORITHM_SUM_PRODUCT);
    assert_near(network->traffic.queue_ms, 5000, 0);
    assert_near(network->traffic.timeout_ms, 2000, 0);
    assert_near(network->traffic.start_timeout_ms, 10000, 0);
    assert_near(network->traffic.flush_ms, 5, 0);
    assert_int_equal(relay->bins[0].form, BIN_PARITY);
    assert_near(relay->message_bits, 0.0637 * 4000, 40);
    assert_string_equal(relay->address.host, "127.0.0.1");
    assert_int_not_equal(relay->address.port, network->nodes[0].address.port);
    assert_int_equal(network->warning_count, 0);
}

static void spelling_and_order_change_nothing(void **state) {
    (void)state;
    char *clean = canonical_of(small_network);
    char *typed = canonical_of(
        "traffic: {frames: 1e3}\n"
        "decoder:\n"
        "nodes:\n"
        "  dst: {role: destination, address: 'lab-7:7000'}\n"
        "  r1: {role: Relay, helps: src, layer: a, to: {dst: {digital: yes}}}\n"
        "  src: {role: SOURCE, code: c, to: {dst: {snr_db: '2.55'}, r1: {snr_db: 3.35 dB}}}\n"
        "codes: {c: {ensemble: ae, length: 4_000}}\n"
        "seed: 01\n");
    assert_string_equal(typed, clean);
    free(typed);
    free(clean);
}

static void odd_names_and_numbers_are_read(void **state) {
    (void)state;
    const topology *network =
        network_with(SETTINGS("nodes.no={role: dest}", "nodes.1={role: dest}", "seed=010",
                              "nodes.src.to.no.snr_db=\u221230", "nodes.src.to.1.snr_db=+100"));
    assert_int_equal(network->seed, 10);
    assert_near(link_named(network, "src", "no")->radio.snr_db, -30, 0);
    assert_near(link_named(network, "src", "1")->radio.snr_db, 100, 0);
    assert_string_equal(network->nodes[network->recorder].name, "dst");
}

static void snr_spellings_agree_at_rate_one_half(void **state) {
    (void)state;
    char *path = scratch_file("half.qc", "4 2 128\n0 1 0 -1\n5 17 3 0\n");
    char *matrix = string_format("codes.main.matrix=%s", path);
    const char *spellings[] = {"nodes.src.to.dst.ebn0_db=2", "nodes.src.to.dst.esn0_db=-1.0103"};
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const topology *network = network_with(SETTINGS("nodes.r1=null", matrix, spellings[i]));
        assert_near(code_describe(network->nodes[0].code)->rate, 0.5, 0);
        assert_near(link_named(network, "src", "dst")->radio.snr_db, 2, 1e-5);
    }
    free(matrix);
    free(path);
}

static void fading_takes_a_word_or_a_map(void **state) {
    (void)state;
    const topology *network = network_with(
        SETTINGS("nodes.src.to.r1.fading=Rayleigh", "nodes.src.to.r1.fading.correlation=0.9",
                 "nodes.src.to.dst.fading=rayleigh", "nodes.src.to.dst.fading.k_db=10"));
    const radio_model *slow = &link_named(network, "src", "r1")->radio;
    const radio_model *rician = &link_named(network, "src", "dst")->radio;
    assert_int_equal(slow->fading, FADING_RAYLEIGH);
    assert_near(slow->correlation, 0.9, 0);
    assert_int_equal(rician->fading, FADING_RICIAN);
    assert_near(rician->k_factor, 10, 1e-9);
}

static void a_cascade_is_decoded_from_the_outside_in(void **state) {
    (void)state;
    const topology *network = network_with(
        SETTINGS("codes.second={ensemble: E, length: auto}", "nodes.r1.layer=E",
                 "nodes.r1.code=second", "nodes.r1.to={dst: {snr_db: 1}, r2: {snr_db: 4}}",
                 "nodes.r2={role: relay, helps: r1, to: {dst: {digital: true}}}"));
    const topology_node *dest = node_named(network, "dst"), *first = node_named(network, "r1");
    const char *order[] = {"r2", "r1", "src"};
    assert_int_equal(dest->step_count, 3);
    for (int i = 0; i < 3; i++) {
        assert_string_equal(network->nodes[dest->steps[i].sender].name, order[i]);
        assert_int_equal(dest->steps[i].helper_count, i > 0);
        assert_true(i == 0 || dest->steps[i].helpers[0] == i - 1);
    }
    assert_in_range(code_describe(first->code)->payload_bits, first->message_bits,
                    first->message_bits * 5 / 4);
    assert_int_equal(node_named(network, "r2")->step_count, 1);
}

static void several_layers_lie_end_to_end(void **state) {
    (void)state;
    const topology_node *relay = node_named(network_with(SETTINGS("nodes.r1.layers=[E, 1]")), "r1");
    assert_int_equal(relay->bin_count, 2);
    assert_int_equal(relay->bins[0].layer, 1);
    assert_int_equal(relay->bins[1].layer, 0);
    assert_int_equal(relay->message_bits, relay->bin_bits[0] + relay->bin_bits[1]);
}

static void doubtful_settings_warn(void **state) {
    (void)state;
    const char *cases[][2] = {
        {"nodes.src.to.r1.snr_db=2", "src -> r1 at 2.00 dB is below the code's threshold of 2.82"},
        {"nodes.r1.to=null", "/lab/net.yaml:11: src -> dst at 2.55 dB is below"},
        {"nodes.src.to.r1.erasure=0.5", "src -> r1 has capacity 0.500"},
        {"nodes.src.to.dst.digital=true", "/lab/net.yaml:17: r1 -> dst is not used"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const topology *network = network_with(SETTINGS(cases[i][0]));
        assert_true(network->warning_count > 0);
        assert_contains(network->warnings[0], cases[i][1]);
    }
}

static void addresses_are_parsed(void **state) {
    (void)state;
    endpoint parsed;
    failure why;
    assert_true(endpoint_parse("[0:0::1]:7000", &parsed, &why));
    assert_string_equal(parsed.host, "::1");
    assert_int_equal(parsed.port, 7000);
    const char *wrong[] = {"host",  "host:0", "host:65536", ":7000",       "::1:7000", "[]:1",
                           "[x]:1", "a b:1",  "-a:1",       "1.2.3.400:1", "[:1",      ""};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        assert_false(endpoint_parse(wrong[i], &parsed, &why));
}

static void expect_difference(const char *setting, const char *expected) {
    char *ours = topology_canonical(network_with(NULL));
    char *theirs = topology_canonical(network_with(SETTINGS(setting)));
    char *difference = topology_difference(ours, theirs);
    assert_contains(difference, expected);
    free(difference);
    free(theirs);
    free(ours);
}

static void differences_are_named(void **state) {
    (void)state;
    expect_difference("nodes.src.to.dst.snr_db=2",
                      "nodes.src.to.dst.snr_db is 2.55 here, but 2 at the peer");
    expect_difference("codes.main.seed=2", "nodes.src.code is ");
    expect_difference("nodes.r1.down=true", "nodes.r1.down is not set here, but 1 at the peer");
    expect_difference("traffic.frames=null", "traffic.frames is 1000 here, but not set");
    expect_difference("nodes.r1.address=[::1]:7000", "nothing differs");
    char *shown = topology_difference("", "\x1b[2J");
    assert_string_equal(shown, "?[2J is not set here, but  at the peer");
    free(shown);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_as_documented),
        cmocka_unit_test(spelling_and_order_change_nothing),
        cmocka_unit_test(odd_names_and_numbers_are_read),
        cmocka_unit_test(snr_spellings_agree_at_rate_one_half),
        cmocka_unit_test(fading_takes_a_word_or_a_map),
        cmocka_unit_test(a_cascade_is_decoded_from_the_outside_in),
        cmocka_unit_test(several_layers_lie_end_to_end),
        cmocka_unit_test(doubtful_settings_warn),
        cmocka_unit_test(addresses_are_parsed),
        cmocka_unit_test(differences_are_named),
    };
    return cmocka_run_group_tests(tests, NULL, network_forget);
}
