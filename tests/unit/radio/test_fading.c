// Fading and the theory beside it. Checks are seeded, and allow 4.5 standard errors.
#include "base/memory.h"
#include "radio/capacity.h"
#include "support/testing.h"

#include <math.h>

enum { FRAMES = 40000 };
static const double ERRORS = 4.5;

static double power_at(const radio_model *model, uint64_t key, uint64_t frame) {
    return pow(10, (channel_state_at(model, key, frame).snr_db - model->snr_db) / 10);
}

static void limits_match_the_published_ones(void **unused) {
    (void)unused;
    const double limits[][2] = {{0.2871, -3.073}, {0.5, 0.187}, {0.7, 2.733}, {0.8932, 5.615}};
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        assert_near(capacity_limit_db(limits[i][0]), limits[i][1], 0.002);
        assert_near(capacity_at_snr(capacity_limit_db(limits[i][0])), limits[i][0], 1e-9);
    }
    assert_near(capacity_at_snr(-30), log2(1.001) / 2, 1e-12);
    assert_near(capacity_at_snr(-70), log2(1 + 1e-7) / 2, 1e-15);
    assert_near(capacity_of_state((channel_state){.erases = true, .erasure = 0.25}), 0.75, 0);
}

static void outage_without_fading_is_a_count(void **unused) {
    (void)unused;
    assert_near(capacity_outage(&(radio_model){.snr_db = 0.5}, 0.5, 0), 0, 0);
    assert_near(capacity_outage(&(radio_model){.snr_db = 0.5}, 0.5, 0.4), 1, 0);
    assert_near(capacity_outage(&(radio_model){.erases = true, .erasure = 0.6}, 0.5, 0), 1, 0);
    snr_trace trace = {(double[]){3, -1, 2, 5}, 4};
    radio_model traced = {.trace = &trace};
    assert_near(capacity_outage(&traced, 0.5, 0), 0.25, 0);
    assert_near(channel_state_at(&traced, 1, 6).snr_db, 2, 0);
}

static void rician_outage_meets_its_two_limits(void **unused) {
    (void)unused;
    for (int snr_db = -30; snr_db <= 100; snr_db += 5) {
        radio_model rayleigh = {.snr_db = snr_db, .fading = FADING_RAYLEIGH};
        radio_model rician = {.snr_db = snr_db, .fading = FADING_RICIAN};
        assert_near(capacity_outage(&rician, 0.5, 0) / capacity_outage(&rayleigh, 0.5, 0), 1, 1e-6);
        rician.k_factor = 1e9;
        assert_near(capacity_outage(&rician, 0.5, 0), snr_db <= 0, 1e-6);
    }
}

// Each draw is another link's, so draws are independent whatever the correlation in time.
static void gains_have_the_law_of_the_theory(void **unused) {
    (void)unused;
    const radio_model models[] = {
        {.snr_db = 5, .fading = FADING_RAYLEIGH},
        {.snr_db = 20, .fading = FADING_RAYLEIGH, .correlation = 0.99},
        {.snr_db = 3, .fading = FADING_RICIAN, .k_factor = 4},
        {.snr_db = 1, .fading = FADING_RICIAN, .k_factor = 100, .correlation = 0.5},
    };
    double limit_db = capacity_limit_db(0.5);
    for (const radio_model *model = models; model < models + COUNT_OF(models); model++) {
        double power = 0, lost = 0, outage = capacity_outage(model, 0.5, 0);
        for (uint64_t key = 0; key < FRAMES; key++) {
            double gain = power_at(model, key, key * 7919);
            power += gain;
            lost += model->snr_db + 10 * log10(gain) < limit_db;
        }
        assert_near(power / FRAMES, 1, ERRORS / sqrt(FRAMES));
        assert_near(lost / FRAMES, outage, ERRORS * sqrt(outage * (1 - outage) / FRAMES));
    }
}

// Where Rayleigh gains have the correlation r, their powers differ by 2 (1 - r^2) in mean square,
// and that square's deviation is under three times its mean.
static void correlation_decays_as_stated_at_any_frame(void **unused) {
    (void)unused;
    const struct {
        double correlation;
        uint64_t frame, lag;
    } cases[] = {{0, 0, 1},      {0.9, 0, 1},         {0.9, 511, 1},
                 {0.9, 1003, 5}, {0.999, 12345, 300}, {0.5, UINT64_MAX - 1, 1},
                 {1, 5, 1000000}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        radio_model model = {.fading = FADING_RAYLEIGH, .correlation = cases[i].correlation};
        double sum = 0, expected = 2 * (1 - pow(model.correlation, 2.0 * (double)cases[i].lag));
        for (uint64_t key = 0; key < FRAMES; key++) {
            double change = power_at(&model, key, cases[i].frame) -
                            power_at(&model, key, cases[i].frame + cases[i].lag);
            sum += change * change;
        }
        assert_near(sum / FRAMES, expected, ERRORS * 3 * expected / sqrt(FRAMES));
    }
}

// Users' stored seeds depend on these values: they may never change.
static void fades_are_the_released_values(void **unused) {
    (void)unused;
    radio_model model = {.snr_db = 10, .fading = FADING_RAYLEIGH};
    assert_near(channel_state_at(&model, 1, 2).snr_db, -0x1.24d67d336566p+2, 0);
    model = (radio_model){.snr_db = 10, .fading = FADING_RICIAN, .k_factor = 3, .correlation = 0.9};
    assert_near(channel_state_at(&model, 1, 1000003).snr_db, 0x1.28b5a34707ce9p+3, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(limits_match_the_published_ones),
        cmocka_unit_test(outage_without_fading_is_a_count),
        cmocka_unit_test(rician_outage_meets_its_two_limits),
        cmocka_unit_test(gains_have_the_law_of_the_theory),
        cmocka_unit_test(correlation_decays_as_stated_at_any_frame),
        cmocka_unit_test(fades_are_the_released_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
