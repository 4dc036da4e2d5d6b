#include "base/memory.h"
#include "network/theory/margin.h"
#include "network/theory/theory.h"
#include "radio/capacity.h"
#include "support/networks.h"
#include "support/testing.h"

#include <math.h>

#define FADING \
    "nodes.src.to={r1: {snr_db: 12, fading: rayleigh}, dst: {snr_db: 9, fading: rayleigh}}"

enum { LAYER_A = 1 };

// The chance that Rayleigh fading leaves the source's word undecodable.
static double fades(const topology *network, bin_set bins, double mean_db) {
    double needed_db = capacity_limit_db(bin_set_needed_capacity(bins, network->nodes[0].code));
    return 1 - exp(-pow(10, (needed_db - mean_db) / 10));
}

static void margins_count_the_help_that_is_up(void **state) {
    (void)state;
    const topology *network = network_with(NULL);
    link_margin helped = margin_of_link(network, link_named(network, "src", "dst"));
    assert_near(helped.rate, 0.6363, 0.01);
    assert_near(helped.limit_db, 1.926, 0.15);
    assert_near(helped.margin_db, 2.55 - 2.07, 0.03);
    assert_true(isnan(margin_of_link(network, link_named(network, "r1", "dst")).margin_db));
    assert_int_equal(theory_expected_nodes(network), 7);
    network = network_with(SETTINGS("nodes.r1.down=true"));
    assert_near(margin_of_link(network, link_named(network, "src", "dst")).margin_db, 2.55 - 2.82,
                0.03);
    assert_int_equal(theory_expected_nodes(network), 1);
}

static void the_rate_is_that_of_decode_and_forward(void **state) {
    (void)state;
    const topology *network = network_with(NULL);
    double bin = (double)node_named(network, "r1")->message_bits /
                 code_describe(network->nodes[0].code)->length;
    assert_near(theory_rate(network, false), capacity_at_snr(2.55), 1e-8);
    assert_near(theory_rate(network, true),
                fmin(capacity_at_snr(3.35), capacity_at_snr(2.55) + bin), 1e-8);
    assert_true(isnan(theory_outage(network, 0)));
    network = network_with(SETTINGS("nodes.src.to={r1: {erasure: 0.1}, dst: {erasure: 0.5}}"));
    assert_near(theory_rate(network, true), bin + 0.5, 1e-8);
    assert_near(theory_outage(network, 0), 1, 0);
}

static void one_relay_has_its_closed_form(void **state) {
    (void)state;
    const topology *network = network_with(SETTINGS(FADING, "nodes.r1.to.dst.loss=0.1"));
    for (int penalty = 0; penalty < 2; penalty++) {
        double helped = 0.9 * (1 - fades(network, 0, 12 - penalty));
        assert_near(theory_outage(network, penalty),
                    helped * fades(network, LAYER_A, 9 - penalty) +
                        (1 - helped) * fades(network, 0, 9 - penalty),
                    1e-12);
    }
}

static void destinations_share_their_relay(void **state) {
    (void)state;
    const topology *network = network_with(
        SETTINGS("nodes.src.to.r1.fading=rayleigh", "nodes.d2.role=dest",
                 "nodes.src.to.d2.snr_db=2.55", "nodes.r1.to.d2={digital: true, loss: 0.5}"));
    assert_near(theory_outage(network, 0), 1 - 0.5 * (1 - fades(network, 0, 3.35)), 1e-12);
}

static void expect_parallel_outage(int relays, double tolerance) {
    const char *settings[2 * MAX_NODES] = {0};
    for (int i = 0; i < relays; i++) {
        settings[2 * i] = string_format(
            "nodes.r%d={role: relay, helps: src, layer: A, to: {dst: {digital: true}}}", i + 1);
        settings[2 * i + 1] =
            string_format("nodes.src.to.r%d={snr_db: -2, fading: rayleigh}", i + 1);
    }
    const topology *network = network_with(settings);
    double expected = pow(fades(network, 0, -2), relays);
    assert_near(theory_outage(network, 0), expected, tolerance * expected);
    for (int i = 0; i < 2 * relays; i++)
        free((void *)settings[i]);
}

static void parallel_relays_multiply_their_failure_probabilities(void **state) {
    (void)state;
    expect_parallel_outage(16, 1e-10);
    expect_parallel_outage(62, 0.05);
}

static void traces_move_together(void **state) {
    (void)state;
    char *near = scratch_file("near.csv", "9\n-9\n9\n-9\n");
    char *far = scratch_file("far.csv", "2.55\n9\n-9\n2.55\n");
    char *links = string_format("nodes.src.to={r1: {trace: %s}, dst: {trace: %s}}", near, far);
    assert_near(theory_outage(network_with(SETTINGS(links)), 0), 2.0 / 4, 0);
    assert_near(theory_outage(network_with(SETTINGS(links, "traffic.frames=3")), 0), 1.0 / 3, 0);
    const topology *network =
        network_with(SETTINGS(links, "nodes.r1=null", "nodes.src.to.dst.fading=rayleigh"));
    assert_near(theory_outage(network, 0),
                (2 * fades(network, 0, 2.55) + fades(network, 0, 9) + fades(network, 0, -9)) / 4,
                0.003);
    free(links);
    free(far);
    free(near);
}

static void superposition_shares_the_power(void **state) {
    (void)state;
    const topology *network = network_with(
        SETTINGS("nodes.src.superposition={relay: r1, alpha: 0.6}",
                 "codes.hop={ensemble: A, length: 2000}", "nodes.r1.code=hop",
                 "nodes.src.to={r1: {snr_db: 10}, dst: {snr_db: 0}}", "nodes.r1.to.dst.snr_db=0"));
    assert_near(margin_of_link(network, link_named(network, "src", "r1")).snr_db, 10 * log10(6),
                1e-9);
    assert_near(margin_of_link(network, link_named(network, "src", "dst")).snr_db, 10 * log10(0.6),
                1e-9);
    assert_near(margin_of_link(network, link_named(network, "r1", "dst")).snr_db,
                10 * log10(pow(1 + sqrt(0.4), 2) / 1.6), 1e-9);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(margins_count_the_help_that_is_up),
        cmocka_unit_test(the_rate_is_that_of_decode_and_forward),
        cmocka_unit_test(one_relay_has_its_closed_form),
        cmocka_unit_test(destinations_share_their_relay),
        cmocka_unit_test(parallel_relays_multiply_their_failure_probabilities),
        cmocka_unit_test(traces_move_together),
        cmocka_unit_test(superposition_shares_the_power),
    };
    return cmocka_run_group_tests(tests, NULL, network_forget);
}
