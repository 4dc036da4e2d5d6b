// Tilted draws and the pilot's fit, against closed forms. An ideal decoder stands in for the real
// one, so that many seeds are cheap; tests/e2e/experiments/test_rare.py decodes.
#include "base/memory.h"
#include "measure/proportion.h"
#include "network/tilting.h"
#include "radio/channel/tilt.h"
#include "sim/rare/fit.h"
#include "support/networks.h"
#include "support/testing.h"

#include <math.h>
#include <stdio.h>

enum { MOST_SETTINGS = 8 };

typedef struct {
    const char *settings[MOST_SETTINGS];
    bool (*fails)(const topology *network, uint64_t frame);
    double truth;
    uint64_t most_frames; // for a precision of 10%, with the pilot
} scenario;

static bool is_below(const topology *network, const char *from, const char *to, uint64_t frame) {
    const topology_link *link = link_named(network, from, to);
    return channel_state_at(&link->radio, link->key, frame).snr_db < 3;
}

static bool direct_fails(const topology *network, uint64_t frame) {
    return is_below(network, "src", "dst", frame);
}

static bool both_fail(const topology *network, uint64_t frame) {
    return direct_fails(network, frame) && is_below(network, "src", "r1", frame);
}

static bool either_fails(const topology *network, uint64_t frame) {
    return direct_fails(network, frame) || is_below(network, "src", "r1", frame);
}

// Two ways to fail that share no link: the direct link and r1's, or r2's alone.
static bool pair_or_third_fails(const topology *network, uint64_t frame) {
    return both_fail(network, frame) || is_below(network, "src", "r2", frame);
}

static bool three_of_four_blocks_fail(const topology *network, uint64_t frame) {
    const topology_link *link = link_named(network, "src", "dst");
    double powers[4];
    tilt_list_draws(&link->radio, TILT_FADING, link->key, frame, powers);
    return (powers[0] < 0.01) + (powers[1] < 0.01) + (powers[2] < 0.01) + (powers[3] < 0.01) >= 3;
}

static timeline *load_tilted(const scenario *given, const tilt_fit *fit, uint64_t seed) {
    const char *settings[MOST_SETTINGS + 3] = {0};
    size_t count = 0;
    for (; given->settings[count]; count++)
        settings[count] = given->settings[count];
    char *seeded = string_format("seed=%llu", (unsigned long long)seed);
    char *tilted = fit ? tilt_fit_setting(fit) : NULL;
    settings[count++] = seeded;
    settings[count] = tilted;
    timeline *history = network_load(small_network, settings);
    free(seeded);
    free(tilted);
    return history;
}

static timeline *run_pilot(const scenario *given, uint64_t seed, uint64_t *frames) {
    tilt_fit *fit = tilt_fit_create(network_with(given->settings));
    bool settled = false;
    for (uint64_t round = 1; !settled && round <= 10; round++) {
        timeline *history = load_tilted(given, fit, 1000 * round + seed);
        const topology *network = timeline_at(history, 0);
        for (uint64_t frame = 0; frame < tilt_fit_round_frames(fit); frame++, ++*frames)
            if (given->fails(network, frame))
                tilt_fit_add_outage(fit, network, frame);
        settled = tilt_fit_end_round(fit);
        topology_release(network);
        timeline_destroy(history);
    }
    timeline *history = load_tilted(given, fit, seed);
    tilt_fit_destroy(fit);
    return history;
}

static proportion_estimate estimate(const scenario *given, uint64_t seed, uint64_t *frames) {
    timeline *history = run_pilot(given, seed, frames);
    const topology *network = timeline_at(history, 0);
    frame_sampling sampling = {.weighted = true,
                               .ordinary_share = TILT_ORDINARY_SHARE,
                               .least_frames = tilting_least_frames(network)};
    proportion outages = {0};
    proportion_estimate rate = {0};
    for (uint64_t frame = 0; *frames < given->most_frames; frame++, ++*frames) {
        double weight = given->fails(network, frame) ? tilting_weight(network, frame) : 0;
        assert_true(weight <= 1 / TILT_ORDINARY_SHARE);
        proportion_add(&outages, weight, 1);
        if (frame % 500 != 499)
            continue;
        rate = proportion_estimate_of(&outages, &sampling);
        if (rate.reliable && proportion_precision(rate) <= 0.1)
            break;
    }
    topology_release(network);
    timeline_destroy(history);
    return rate;
}

// The mean of the seeds' estimates has a standard error of 5% / sqrt(seeds), and gets four of them.
static void check(const char *name, const scenario *given, int seeds) {
    int covered = 0;
    uint64_t most = 0;
    double sum = 0;
    for (int seed = 0; seed < seeds; seed++) {
        uint64_t frames = 0;
        proportion_estimate rate = estimate(given, (uint64_t)seed, &frames);
        interval bounds = proportion_interval(rate);
        assert_true(rate.reliable && proportion_precision(rate) <= 0.1);
        covered += bounds.low <= given->truth && given->truth <= bounds.high;
        most = frames > most ? frames : most;
        sum += rate.share;
    }
    print_message("%s: %.3g for %.3g, covered %d of %d, at most %llu frames\n", name, sum / seeds,
                  given->truth, covered, seeds, (unsigned long long)most);
    assert_near(sum / seeds, given->truth, 0.2 / sqrt(seeds) * given->truth);
    assert_true(seeds < 100 || covered >= 0.9 * seeds);
}

static double rayleigh(double spare_db) {
    return -expm1(-pow(10, -spare_db / 10));
}

static int seeds_of(int usual) {
    const char *asked = getenv("BILAYER_TILT_SEEDS");
    return asked ? (int)strtol(asked, NULL, 10) : usual;
}

static void two_links_reach_one_in_a_million_and_cover_it(void **state) {
    (void)state;
    scenario both = {{"nodes.src.to.dst={snr_db: 33, fading: rayleigh}",
                      "nodes.src.to.r1={snr_db: 33, fading: rayleigh}"},
                     both_fail,
                     rayleigh(30) * rayleigh(30),
                     20000};
#ifdef __SANITIZE_ADDRESS__
    check("both links", &both, 2);
#else
    check("both links", &both, 100);
#endif
}

static void a_less_likely_way_to_fail_is_not_missed(void **state) {
    (void)state;
    check("either link",
          &(scenario){{"nodes.src.to.dst={snr_db: 63, fading: rayleigh}",
                       "nodes.src.to.r1={snr_db: 68, fading: rayleigh}"},
                      either_fails,
                      rayleigh(60) + rayleigh(65),
                      20000},
          seeds_of(3));
    check("a pair or a third",
          &(scenario){{"nodes.src.to.dst={snr_db: 33, fading: rayleigh}",
                       "nodes.src.to.r1={snr_db: 33, fading: rayleigh}",
                       "nodes.r2={role: relay, helps: src, layer: A, to: {dst: {digital: true}}}",
                       "nodes.src.to.r2={snr_db: 70, fading: rayleigh}"},
                      pair_or_third_fails,
                      rayleigh(30) * rayleigh(30) + rayleigh(67),
                      50000},
          seeds_of(3));
}

static void rician_fading_blocks_and_shadowing_weigh_back(void **state) {
    (void)state;
    // From scipy.stats: ncx2.cdf(2 * 11 * 0.01, 2, 20), ncx2.cdf(2 * 101 * 10**-0.4, 2, 200).
    check("Rician",
          &(scenario){{"nodes.src.to.dst={snr_db: 23, fading: {k_factor: 10}}"},
                      direct_fails,
                      7.79094e-06,
                      20000},
          seeds_of(3));
    check("strong direct path",
          &(scenario){{"nodes.src.to.dst={snr_db: 7, fading: {k_factor: 100}}"},
                      direct_fails,
                      9.0128e-08,
                      20000},
          seeds_of(3));
    double p = rayleigh(20);
    check("blocks",
          &(scenario){{"nodes.src.to.dst={snr_db: 23, fading: {blocks: 4}}"},
                      three_of_four_blocks_fail,
                      4 * p * p * p * (1 - p) + p * p * p * p,
                      100000},
          seeds_of(2));
    const char *shadowing = "propagation={snr_db: 33, at_m: 1, exponent: 2, shadowing_db: 6}";
    scenario shadowed = {{shadowing, "nodes.src.position=[0, 0]", "nodes.dst.position=[1, 0]",
                          "nodes.src.to.dst={}"},
                         direct_fails,
                         erfc(5 / sqrt(2)) / 2,
                         20000};
    check("shadowing", &shadowed, seeds_of(3));
    shadowed.settings[4] = "propagation.snr_db=63";
    shadowed.settings[5] = "nodes.src.to.dst.fading=rayleigh";
    shadowed.truth = 1e-6 * exp(pow(6 * M_LN10 / 10, 2) / 2); // the mean of a log-normal value
    shadowed.most_frames = 50000;
    check("shadowing and fading", &shadowed, seeds_of(3));
}

static void a_wrong_tilt_is_refused_by_name(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"tilt=3", "write it as"},
        {"tilt={src: {dst: 3}}", "write it as"},
        {"tilt={src: {nobody: {share: 0.5, depth_db: 3}}}", "no link src -> nobody"},
        {"tilt={src: {dst: {share: 0.5}}}", "give both"},
        {"tilt={src: {dst: {share: 2, depth_db: 3}}}", "share"},
        {"tilt={src: {r1: {share: 0.5, depth_db: 3}}}", "no fading"},
        {"tilt={src: {dst: {shadowing_share: 0.5, shadowing_depth_db: 3}}}", "no shadowing"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why;
        assert_null(network_try(small_network,
                                SETTINGS("nodes.src.to.dst.fading=rayleigh", cases[i][0]), &why));
        assert_contains(why.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_links_reach_one_in_a_million_and_cover_it),
        cmocka_unit_test(a_less_likely_way_to_fail_is_not_missed),
        cmocka_unit_test(rician_fading_blocks_and_shadowing_weigh_back),
        cmocka_unit_test(a_wrong_tilt_is_refused_by_name),
    };
    return cmocka_run_group_tests(tests, NULL, network_forget);
}
