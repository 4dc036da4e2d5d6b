// Frames through ladders, with real payloads and noise.
#include "base/bits.h"
#include "base/memory.h"
#include "radio/capacity.h"
#include "support/ladder_trial.h"
#include "support/testing.h"

typedef struct {
    double excess; // bits a symbol above R - C
    double requests, plain;
} mean_cost;

static mean_cost measure(const code *source, decoder_algorithm algorithm, double snr_db,
                         unsigned frames) {
    const code_facts *facts = code_describe(source);
    codec *coder = codec_create(source, algorithm);
    double capacity = capacity_at_snr(snr_db);
    mean_cost mean = {.excess = capacity - facts->rate};
    for (unsigned number = 0; number < frames; number++) {
        codec_trial trial = trial_create(source, coder, number);
        trial_transmit(&trial, (channel_state){.snr_db = snr_db});
        ladder_cost cost = trial_ask_until_decoded(&trial, capacity);
        mean.excess += (double)cost.bits / facts->length / frames;
        mean.requests += (double)cost.requests / frames;
        mean.plain += (double)cost.plain / frames;
        trial_release(&trial);
    }
    codec_destroy(coder);
    print_message("%g dB: %.3f above R - C, %.2f requests, %.2f plain\n", snr_db, mean.excess,
                  mean.requests, mean.plain);
    return mean;
}

static void a_short_frame_costs_little_more_than_theory(void **state) {
    (void)state;
    code *source = open_code((code_spec){.ensemble = "r70", .length = 4000, .seed = 1});
    const double snrs_db[] = {-40, -10, -6, -3, 0, 2.5};
    for (size_t i = 0; i < COUNT_OF(snrs_db); i++) {
        mean_cost mean = measure(source, ALGORITHM_SUM_PRODUCT, snrs_db[i], 20);
        assert_true(mean.excess <= 0.2);
        assert_true(mean.requests <= 2);
    }
    code_destroy(source);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_frame_costs_little_more_than_theory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
