// Intervals for frames that depend on each other, against truths that have closed forms.
#include "base/memory.h"
#include "base/numeric/random.h"
#include "dest/recorder/summary.h"
#include "measure/tally.h"
#include "support/networks.h"
#include "support/testing.h"

#include <math.h>

static double number(const json_t *parent, const char *key) {
    return json_number_value(json_object_get(parent, key));
}

static interval bounds_at(const json_t *parent, const char *key) {
    const json_t *pair = json_object_get(parent, key);
    assert_int_equal(json_array_size(pair), 2);
    return (interval){json_number_value(json_array_get(pair, 0)),
                      json_number_value(json_array_get(pair, 1))};
}

static void add_frame(tally *totals, outage_cause cause, double latency_ms) {
    frame_record record = {.frame = tally_sent(totals), .reason.cause = cause};
    record.latency_ms = latency_ms;
    tally_add(totals, &record);
}

static void effective_trials_need_not_be_whole_or_few(void **state) {
    (void)state;
    // From scipy.stats.beta.ppf and scipy.stats.t.ppf.
    interval between = interval_effective(0.105, 100), tiny = interval_effective(1e-12, 4e14);
    assert_near(between.low, 0.052585, 1e-4);
    assert_near(between.high, 0.182281, 1e-4);
    assert_near(tiny.low, 0.904391e-12, 1e-17);
    assert_near(tiny.high, 1.102967e-12, 1e-17);
    assert_near(interval_student(4), 2.776445, 1e-3);
    assert_near(interval_student(19), 2.093024, 1e-5);
}

static frame_sampling sampling_of(const topology *network, bool simulated) {
    return summary_sampling(network, &(column_list){0}, simulated, &(frame_sampling){0});
}

enum { SEEDS = 200, FRAMES = 6000, LEVELS = 3 };

// Under Rayleigh fading the power gain is below g in a share 1 - exp(-g) of the frames.
static void check_coverage(const char *fading, interval_method method) {
    static const double truths[LEVELS] = {0.5, 0.1, 0.01};
    const topology *network = network_with(SETTINGS(fading));
    const radio_model *radio = &link_named(network, "src", "dst")->radio;
    frame_sampling sampling = sampling_of(network, true);
    double limits_db[LEVELS], covered[LEVELS] = {0}, widths[LEVELS] = {0}, squares[LEVELS] = {0};
    double reliable[LEVELS] = {0};
    for (size_t i = 0; i < LEVELS; i++)
        limits_db[i] = radio->snr_db + 10 * log10(-log1p(-truths[i]));
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        proportion outages[LEVELS] = {0};
        for (uint64_t frame = 0; frame < FRAMES; frame++) {
            double snr_db = channel_state_at(radio, seed, frame).snr_db;
            for (size_t i = 0; i < LEVELS; i++)
                proportion_add(&outages[i], snr_db < limits_db[i], 1);
        }
        for (size_t i = 0; i < LEVELS; i++) {
            proportion_estimate rate = proportion_estimate_of(&outages[i], &sampling);
            interval bounds = proportion_interval(rate);
            assert_int_equal(rate.method, method);
            covered[i] += bounds.low <= truths[i] && truths[i] <= bounds.high;
            widths[i] += bounds.high - bounds.low;
            squares[i] += (rate.share - truths[i]) * (rate.share - truths[i]);
            reliable[i] += rate.reliable;
        }
    }
    for (size_t i = 0; i < LEVELS; i++) {
        double width = widths[i] / SEEDS / (2 * 1.96 * sqrt(squares[i] / SEEDS));
        print_message("outage %g: covered %.0f of %d, %.2f times the right width, %.0f reliable\n",
                      truths[i], covered[i], SEEDS, width, reliable[i]);
        assert_true(covered[i] >= 0.9 * SEEDS);
        assert_true(width <= 1.5);
        assert_true(reliable[i] >= 0.9 * SEEDS);
    }
}

static void intervals_cover_the_outage_under_correlated_fading(void **state) {
    (void)state;
#ifdef __SANITIZE_ADDRESS__
    skip(); // it would take half a minute, and the next test runs the same code
#endif
    check_coverage("nodes.src.to.dst.fading=rayleigh", METHOD_EXACT);
    check_coverage("nodes.src.to.dst.fading={correlation: 0.9}", METHOD_BATCH_MEANS);
    check_coverage("nodes.src.to.dst.fading={correlation: 0.97}", METHOD_BATCH_MEANS);
}

static proportion_estimate rate_under(const char *fading, uint64_t seed, uint64_t frames) {
    const topology *network = network_with(SETTINGS(fading));
    const radio_model *radio = &link_named(network, "src", "dst")->radio;
    frame_sampling sampling = sampling_of(network, true);
    proportion outages = {0};
    for (uint64_t frame = 0; frame < frames; frame++)
        proportion_add(&outages, channel_state_at(radio, seed, frame).snr_db < radio->snr_db, 1);
    return proportion_estimate_of(&outages, &sampling);
}

static void a_run_that_is_short_for_its_fading_says_so(void **state) {
    (void)state;
    int covered = 0;
    for (uint64_t seed = 0; seed < 60; seed++) {
        proportion_estimate rate =
            rate_under("nodes.src.to.dst.fading={correlation: 0.99}", seed, 2000);
        interval bounds = proportion_interval(rate);
        assert_false(rate.reliable);
        covered += bounds.low <= 1 - exp(-1) && 1 - exp(-1) <= bounds.high;
    }
    assert_true(covered >= 54);
    proportion_estimate frozen = rate_under("nodes.src.to.dst.fading={correlation: 1}", 1, 2000);
    assert_false(frozen.reliable);
    assert_near(frozen.effective_frames, 1, 0);
}

static proportion_estimate rate_with_gap(outage_cause cause, frame_sampling sampling) {
    tally *totals = tally_create();
    tally_follow(totals, &sampling);
    for (int frame = 0; frame < 5000; frame++)
        add_frame(totals, frame >= 1000 && frame < 1500 ? cause : CAUSE_NONE, 1);
    proportion_estimate rate = tally_outage_rate(totals);
    tally_destroy(totals);
    assert_near(rate.share, 0.1, 1e-12);
    return rate;
}

static void one_fault_is_one_event_however_many_frames_it_takes(void **state) {
    (void)state;
    proportion_estimate fault = rate_with_gap(CAUSE_RELAY_DOWN, (frame_sampling){0});
    assert_int_equal(fault.method, METHOD_BATCH_MEANS);
    assert_false(fault.reliable);
    assert_true(fault.effective_frames < 30);
    for (outage_cause cause = CAUSE_LINK_DOWN; cause <= CAUSE_TIMEOUT; cause++)
        assert_int_equal(rate_with_gap(cause, (frame_sampling){0}).method, METHOD_BATCH_MEANS);
    assert_int_equal(rate_with_gap(CAUSE_DEST_FAILED, (frame_sampling){0}).method, METHOD_EXACT);
    assert_int_equal(rate_with_gap(CAUSE_RELAY_DOWN, (frame_sampling){.faultless = true}).method,
                     METHOD_EXACT);
}

static void a_change_of_the_network_and_a_past_memory_are_not_forgotten(void **state) {
    (void)state;
    static const frame_sampling firsts[] = {{.state = 1}, {.memory = 50}};
    for (size_t i = 0; i < COUNT_OF(firsts); i++) {
        tally *totals = tally_create();
        for (int frame = 0; frame < 1000; frame++) {
            tally_follow(totals, frame < 500 ? &firsts[i] : &(frame_sampling){0});
            add_frame(totals, CAUSE_NONE, 1);
        }
        assert_int_equal(tally_outage_rate(totals).method, METHOD_BATCH_MEANS);
        assert_near(tally_outage_rate(totals).effective_frames, i ? 20 : 1000, 1e-9);
        tally_destroy(totals);
    }
}

// A correlation c of the power has the memory (1 + c) / (1 - c).
static void the_sampling_follows_the_fading_and_the_kind_of_run(void **state) {
    (void)state;
    frame_sampling rayleigh =
        sampling_of(network_with(SETTINGS("nodes.src.to.dst.fading={correlation: 0.9}")), true);
    frame_sampling rician = sampling_of(
        network_with(SETTINGS("nodes.src.to.dst.fading={k_db: 10, correlation: 0.9}")), false);
    assert_near(rayleigh.memory, 1.81 / 0.19, 1e-9);
    assert_near(rician.memory, 1.9 / 0.1, 1e-9);
    assert_true(rayleigh.faultless);
    assert_false(rician.faultless);
}

static void the_mean_latency_has_students_interval(void **state) {
    (void)state;
    tally *totals = tally_create();
    for (int frame = 0; frame < 6; frame++)
        add_frame(totals, CAUSE_NONE, frame % 2 ? 3 : 1);
    json_t *summary = tally_json(totals);
    interval bounds = bounds_at(json_object_get(summary, "latency_ci95_ms"), "mean");
    assert_near(bounds.low, 2 - 2.5706 * sqrt(0.2), 1e-3);
    assert_near(bounds.high, 2 + 2.5706 * sqrt(0.2), 1e-3);
    json_decref(summary);
    tally_destroy(totals);
}

static void batches_give_students_interval_and_never_beat_independent_frames(void **state) {
    (void)state;
    batch_sums few = {0};
    for (int i = 0; i < 6; i++)
        batch_sums_add(&few, i % 2 ? 3 : 1, 1);
    // The standard error is sqrt(1.2 / 6), and t is 2.5706 at 5 degrees of freedom.
    assert_near(NORMAL_975 * sqrt(batch_sums_estimate(&few, 0).variance), 2.5706 * sqrt(0.2), 1e-3);
    proportion regular = {0};
    for (int frame = 0; frame < 4096; frame++)
        proportion_add(&regular, frame % 4 == 0, 1);
    assert_near(proportion_estimate_of(&regular, &(frame_sampling){.memory = 1}).effective_frames,
                4096, 0);
}

static void few_weighted_outages_are_not_trusted(void **state) {
    (void)state;
    const frame_sampling sampling = {.weighted = true, .ordinary_share = 0.2};
    proportion outages = {0};
    for (int frame = 0; frame < 1000; frame++)
        proportion_add(&outages, 0, 1);
    assert_near(proportion_interval(proportion_estimate_of(&outages, &sampling)).high,
                interval_binomial(0, 200).high, 1e-12);
    for (int frame = 0; frame < 100; frame++)
        proportion_add(&outages, 1e-6, 1);
    assert_true(proportion_estimate_of(&outages, &sampling).reliable);
    proportion_add(&outages, 1e-4, 1);
    assert_false(proportion_estimate_of(&outages, &sampling).reliable);
}

// All latencies are within 1% of each other, and swing slowly. The median is 101 ms.
static void a_narrow_swing_of_the_latency_widens_the_medians_interval(void **state) {
    (void)state;
    tally *totals = tally_create();
    for (int frame = 0; frame < 4000; frame++)
        add_frame(totals, CAUSE_NONE, 101 + 0.9 * sin(frame * M_PI / 200));
    json_t *summary = tally_json(totals);
    interval bounds = bounds_at(json_object_get(summary, "latency_ci95_ms"), "p50");
    assert_true(bounds.low < 100.7 && bounds.high > 101.3);
    json_decref(summary);
    tally_destroy(totals);
}

static double normal(random_stream *draws) {
    double radius = sqrt(-2 * log(random_unit(random_next(draws))));
    return radius * cos(2 * M_PI * random_unit(random_next(draws)));
}

// The latency is exp(x / 2), for a standard normal x that keeps 0.9 of its last value.
static void latency_intervals_cover_the_truth_when_frames_queue(void **state) {
    (void)state;
    enum { RUNS = 100 };
    static const char *const keys[] = {"mean", "p50", "p99"};
    const double truths[] = {exp(0.125), 1, exp(2.326348 / 2)};
    double covered[3] = {0}, widths[3] = {0}, squares[3] = {0};
    for (uint64_t seed = 0; seed < RUNS; seed++) {
        tally *totals = tally_create();
        random_stream draws = {seed, 0};
        double x = normal(&draws);
        for (int frame = 0; frame < FRAMES; frame++) {
            x = 0.9 * x + sqrt(1 - 0.81) * normal(&draws);
            add_frame(totals, frame % 10 ? CAUSE_NONE : CAUSE_DEADLINE,
                      frame % 10 ? exp(x / 2) : 99);
        }
        json_t *summary = tally_json(totals);
        for (size_t i = 0; i < COUNT_OF(keys); i++) {
            const json_t *all = json_object_get(summary, "latency_ci95_ms");
            if (json_is_null(json_object_get(all, keys[i])))
                continue; // it counts as a miss
            interval bounds = bounds_at(all, keys[i]);
            double error = number(json_object_get(summary, "latency_ms"), keys[i]) - truths[i];
            covered[i] += bounds.low <= truths[i] && truths[i] <= bounds.high;
            widths[i] += bounds.high - bounds.low;
            squares[i] += error * error;
        }
        json_decref(summary);
        tally_destroy(totals);
    }
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        double width = widths[i] / RUNS / (2 * 1.96 * sqrt(squares[i] / RUNS));
        print_message("%s: covered %.0f of %d, %.2f times the right width\n", keys[i], covered[i],
                      RUNS, width);
        assert_true(covered[i] >= 0.9 * RUNS && width <= 1.5);
    }
}

static void few_or_drifting_latencies_get_no_trusted_interval(void **state) {
    (void)state;
    tally *totals = tally_create();
    for (int frame = 0; frame < 2000; frame++) {
        add_frame(totals, CAUSE_NONE, frame < 200 ? 1 + frame % 3 : frame);
        if (frame != 3 && frame != 199 && frame != 1999)
            continue;
        json_t *summary = tally_json(totals), *all = json_object_get(summary, "latency_ci95_ms");
        assert_int_equal(json_is_null(json_object_get(all, "mean")), frame == 3);
        assert_true(json_is_null(json_object_get(all, "p99")));
        assert_int_equal(json_is_true(json_object_get(summary, "latency_ci95_reliable")),
                         frame == 199);
        json_decref(summary);
    }
    tally_destroy(totals);
}

// Of each five frames, one is delivered with the weight 4.6, and four fail with the weight 0.1.
static void weighted_frames_count_by_their_weights_and_have_no_times(void **state) {
    (void)state;
    tally *totals = tally_create();
    tally_follow(totals, &(frame_sampling){.weighted = true, .ordinary_share = 0.2});
    for (uint64_t frame = 0; frame < 1000; frame++) {
        bool ordinary = frame % 5 == 0;
        frame_record record = {.frame = frame,
                               .reason =
                                   outage_reason_make(ordinary ? CAUSE_NONE : CAUSE_DEST_FAILED,
                                                      ordinary ? "" : "dst"),
                               .latency_ms = 1,
                               .figures = (double[]){ordinary ? 4.6 : 0.1, ordinary ? 0 : 50},
                               .figure_count = 2};
        tally_add(totals, &record);
    }
    json_t *summary = tally_json(totals), *outage = json_object_get(summary, "outage");
    assert_near(number(json_object_get(summary, "frames"), "outage"), 800, 0);
    assert_near(number(outage, "rate"), 0.08, 1e-12);
    assert_near(number(json_object_get(outage, "causes"), "dest_failed"), 80, 1e-9);
    assert_near(number(json_object_get(outage, "by_node"), "dst"), 80, 1e-9);
    assert_near(number(outage, "unseen_floor"), 3.0 / 200, 2e-4);
    interval bounds = bounds_at(outage, "ci95");
    assert_near(bounds.high - bounds.low, 2 * 1.96 * sqrt((0.008 - 0.0064) / 1000), 5e-5);
    assert_true(json_is_true(json_object_get(outage, "interval_reliable")));
    assert_near(tally_figure(totals, 1).sum, 80 * 50, 1e-6);
    assert_near(tally_nonzero_share(totals, 1).share, 0.08, 1e-12);
    assert_true(json_is_null(json_object_get(summary, "goodput_mbps")));
    assert_true(json_is_null(json_object_get(json_object_get(summary, "latency_ms"), "p50")));
    json_decref(summary);
    tally_destroy(totals);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(effective_trials_need_not_be_whole_or_few),
        cmocka_unit_test(a_run_that_is_short_for_its_fading_says_so),
        cmocka_unit_test(one_fault_is_one_event_however_many_frames_it_takes),
        cmocka_unit_test(a_change_of_the_network_and_a_past_memory_are_not_forgotten),
        cmocka_unit_test(the_sampling_follows_the_fading_and_the_kind_of_run),
        cmocka_unit_test(the_mean_latency_has_students_interval),
        cmocka_unit_test(batches_give_students_interval_and_never_beat_independent_frames),
        cmocka_unit_test(few_weighted_outages_are_not_trusted),
        cmocka_unit_test(a_narrow_swing_of_the_latency_widens_the_medians_interval),
        cmocka_unit_test(latency_intervals_cover_the_truth_when_frames_queue),
        cmocka_unit_test(few_or_drifting_latencies_get_no_trusted_interval),
        cmocka_unit_test(weighted_frames_count_by_their_weights_and_have_no_times),
        cmocka_unit_test(intervals_cover_the_outage_under_correlated_fading),
    };
    return cmocka_run_group_tests(tests, NULL, network_forget);
}
