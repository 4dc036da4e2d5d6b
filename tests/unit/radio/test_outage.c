// The theory of blocks and shadowing, against closed forms and against the channel's own draws.
#include "base/memory.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"
#include "support/radio_trial.h"
#include "support/testing.h"

#include <math.h>

static void theory_matches_the_frames_that_are_drawn(void **unused) {
    (void)unused;
    static double values[] = {2, 9.1, 5.3};
    static const snr_trace trace = {values, COUNT_OF(values)};
    const struct {
        radio_model link;
        double rate;
        int frames;
    } cases[] = {
        {{.snr_db = 5, .fading = FADING_RAYLEIGH, .blocks = 2}, 0.5, 30000},
        {{.snr_db = 13, .fading = FADING_RAYLEIGH, .blocks = 3, .modulation = QAM_16}, 0.7, 20000},
        {{.snr_db = -12, .fading = FADING_RAYLEIGH, .blocks = 5}, 0.03, 10000},
        {{.snr_db = 2.2, .fading = FADING_RAYLEIGH, .blocks = 101}, 0.5, 3000},
        {{.snr_db = 2, .fading = FADING_RICIAN, .k_factor = 4, .blocks = 4}, 0.5, 10000},
        {{.fading = FADING_RAYLEIGH, .blocks = 2, .trace = &trace}, 0.5, 30000},
        {{.snr_db = 8, .shadowing_db = 6}, 0.5, 30000},
        {{.snr_db = 15, .fading = FADING_RAYLEIGH, .shadowing_db = 8}, 0.5, 30000},
        {{.snr_db = 4, .fading = FADING_RICIAN, .k_factor = 2e3, .shadowing_db = 4}, 0.5, 30000},
        {{.snr_db = 9, .fading = FADING_RAYLEIGH, .blocks = 4, .shadowing_db = 5}, 0.5, 15000},
        {{.snr_db = 17,
          .fading = FADING_RAYLEIGH,
          .blocks = FADING_EVERY_SYMBOL,
          .shadowing_db = 4,
          .modulation = QAM_64},
         0.5,
         10000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const radio_model *link = &cases[i].link;
        double limit_db = modem_of(link->modulation)->limit_db(cases[i].rate), lost = 0;
        double penalty_db = link->trace ? 0 : 0.25;
        radio_model weaker = *link;
        weaker.snr_db -= penalty_db;
        for (int frame = 0; frame < cases[i].frames; frame++)
            lost += channel_state_at(&weaker, i, frame).snr_db < limit_db;
        double outage = capacity_outage(link, cases[i].rate, penalty_db);
        assert_true(outage > 0.04 && outage < 0.5);
        assert_near(lost / cases[i].frames, outage,
                    3.5 * sqrt(outage * (1 - outage) / cases[i].frames));
    }
}

// P(C(a) + C(b) < 2 rate), over a in fine steps, with the closed form for b.
static double outage_of_two_blocks(double snr_db, double rate) {
    double sum = 0;
    for (int step = -160; step < 80; step++) {
        double first_db = step * 0.25, gain = pow(10, (first_db - snr_db) / 10);
        double second_db =
            modem_of(QAM_16)->limit_db(2 * rate - modem_of(QAM_16)->capacity(first_db));
        sum += 0.025 * M_LN10 * gain * exp(-gain) * -expm1(-pow(10, (second_db - snr_db) / 10));
    }
    return sum;
}

static void two_blocks_keep_their_diversity_far_down(void **unused) {
    (void)unused;
    for (int snr_db = 10; snr_db <= 50; snr_db += 10) {
        radio_model link = {
            .snr_db = snr_db, .fading = FADING_RAYLEIGH, .blocks = 2, .modulation = QAM_16};
        assert_near(capacity_outage(&link, 0.5, 0) / outage_of_two_blocks(snr_db, 0.5), 1, 0.01);
        assert_near(capacity_outage(&link, 0.31, 0) / outage_of_two_blocks(snr_db, 0.31), 1, 0.01);
    }
}

// The limit of rate 1/2 is Eb/N0 = 1.83 dB, where a steady channel has 0.19 dB.
static void a_fade_for_every_symbol_has_the_ergodic_limit(void **unused) {
    (void)unused;
    radio_model link = {.snr_db = 1.85, .fading = FADING_RAYLEIGH, .blocks = FADING_EVERY_SYMBOL};
    assert_near(capacity_outage(&link, 0.5, 0), 0, 0);
    assert_near(capacity_outage(&link, 0.5, 0.04), 1, 0);
    assert_near(channel_state_at(&link, 1, 0).snr_db, 0.2, 0.02);
}

static void shadowing_is_normal_and_new_for_each_link_and_frame(void **unused) {
    (void)unused;
    enum { FRAMES = 20000 };
    radio_model link = {.shadowing_db = 6};
    double mean = 0, power = 0, in_time = 0, across = 0;
    for (uint64_t frame = 0; frame < FRAMES; frame++) {
        double value = channel_state_at(&link, 1, frame).snr_db / 6;
        mean += value / FRAMES;
        power += value * value / FRAMES;
        in_time += value * channel_state_at(&link, 1, frame + 1).snr_db / 6 / FRAMES;
        across += value * channel_state_at(&link, 2, frame).snr_db / 6 / FRAMES;
    }
    assert_near(mean, 0, 0.025);
    assert_near(power, 1, 0.035);
    assert_near(in_time, 0, 0.025);
    assert_near(across, 0, 0.025);
    assert_near(capacity_outage(&link, 0.5, -6 - capacity_limit_db(0.5)), 0.158655, 1e-6);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(theory_matches_the_frames_that_are_drawn),
        cmocka_unit_test(two_blocks_keep_their_diversity_far_down),
        cmocka_unit_test(a_fade_for_every_symbol_has_the_ergodic_limit),
        cmocka_unit_test(shadowing_is_normal_and_new_for_each_link_and_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
