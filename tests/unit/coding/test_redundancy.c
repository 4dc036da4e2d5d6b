// Further code bits, decoded together with the sender's.
#include "base/bits.h"
#include "base/memory.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

enum { FRAMES = 20 };
static const double DEAD = -INFINITY;
static const redundancy_request DEFAULT = {-1, 0, -1};
static const code_spec NR = {.standard = STANDARD_NR, .information_bits = 640, .length = 1280};

static redundancy_plan plan_of(const code *source, redundancy_request request) {
    redundancy_plan plan;
    assert_true(code_plan_redundancy(source, request, &plan, &(failure){0}));
    return plan;
}

// The caller frees the LLRs.
static further_bits hear(codec_trial *trial, redundancy_plan plan, double snr_db, uint64_t link) {
    uint8_t *bits = bits_create(plan.bits);
    int16_t *samples = memory_aligned(plan.bits, sizeof *samples);
    int16_t *llr = memory_aligned(plan.bits, sizeof *llr);
    codec_redundancy(trial->coder, trial->word, plan, bits);
    channel_state channel = {.snr_db = snr_db};
    channel_transmit(channel, 2 + link, trial->number, bits, plan.bits, samples);
    channel_demodulate(channel, samples, plan.bits, llr);
    free(bits);
    free(samples);
    return (further_bits){plan, llr};
}

typedef struct {
    double direct_db, relay_db;
    redundancy_plan plans[2];
    size_t plan_count;
    const bin_kind *bin;
    unsigned frames;
} network;

static unsigned delivered(const code *source, network links) {
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    unsigned count = 0;
    for (unsigned number = 0; number < (links.frames ? links.frames : FRAMES); number++) {
        codec_trial trial = trial_create(source, coder, number);
        further_bits further[2];
        if (links.direct_db == DEAD)
            trial.frame.llr = NULL;
        else
            trial_transmit(&trial, (channel_state){.snr_db = links.direct_db});
        for (size_t i = 0; i < links.plan_count; i++)
            further[i] = hear(&trial, links.plans[i], links.relay_db, i);
        trial.frame.further = further;
        trial.frame.further_count = links.plan_count;
        if (links.bin)
            trial_add_bin(&trial, links.bin->layer, links.bin->form);
        count += trial_decode(&trial);
        for (size_t i = 0; i < links.plan_count; i++)
            free((void *)further[i].llr);
        trial_release(&trial);
    }
    codec_destroy(coder);
    return count;
}

#define DELIVERED(source, direct, relay, plan) \
    delivered(                                 \
        source,                                \
        (network){.direct_db = (direct), .relay_db = (relay), .plans = {plan}, .plan_count = 1})

// One word heard twice is one word at twice the SNR.
static void the_second_word_decodes_alone_and_beats_repetition(void **state) {
    (void)state;
    char *regular =
        scratch_file("regular.yaml", "version: 1\nvariables: [{share: 1, degrees: [3]}]\n"
                                     "checks: [{share: 0.5, degrees: [6]}]\n");
    const struct {
        code_spec spec;
        double half_lost_db, alone_db;
    } cases[] = {{{.standard = STANDARD_WIFI, .length = 1944, .rate = 0.5}, 0.75, 1.7},
                 {{.ensemble = regular, .length = 4000}, 1.15, 2.1}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        code *source = open_code(cases[i].spec);
        redundancy_plan plan = plan_of(source, DEFAULT);
        assert_int_equal(plan.bits, code_describe(source)->length);
        assert_true(redundancy_decodes_alone(source, plan));
        assert_true(DELIVERED(source, DEAD, cases[i].alone_db, plan) >= FRAMES - 1);
        double sum_db = cases[i].half_lost_db - 0.1, each_db = sum_db - 10 * log10(2);
        unsigned repeated = delivered(source, (network){.direct_db = sum_db, .frames = 60});
        unsigned together = delivered(source, (network){each_db, each_db, {plan}, 1, NULL, 60});
        assert_true(together >= repeated + 12);
        code_destroy(source);
    }
    free(regular);
}

static void every_kind_of_matrix_has_a_second_word(void **state) {
    (void)state;
    const code_spec specs[] = {
        {.matrix = SOURCE_DIR "/tests/fuzz/seeds/hamming.alist", .no_crc = true},
        {.standard = STANDARD_WIFI,
         .length = 648,
         .rate = 0.75,
         .punctured = "1-27,600",
         .shortened = "100-200"},
        {.ensemble = "F", .length = 1000},
    };
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        code *source = open_code(specs[i]);
        assert_int_equal(DELIVERED(source, DEAD, 15, plan_of(source, DEFAULT)), FRAMES);
        assert_int_equal(DELIVERED(source, 15, -30, plan_of(source, DEFAULT)), FRAMES);
        code_destroy(source);
    }
}

static void more_of_the_circular_buffer_beats_the_same_bits_again(void **state) {
    (void)state;
    code *source = open_code(NR);
    redundancy_plan next = plan_of(source, DEFAULT),
                    again = plan_of(source, (redundancy_request){-1, 0, 0});
    assert_true(DELIVERED(source, -2.6, -2.6, again) <= 8);
    assert_true(DELIVERED(source, -2.6, -2.6, next) >= 17);
    for (int rv = 0; rv < 4; rv++) {
        redundancy_plan plan = plan_of(source, (redundancy_request){-1, 0, rv});
        bool has_information_bits = rv == 0 || rv == 3;
        assert_int_equal(redundancy_decodes_alone(source, plan), has_information_bits);
        assert_int_equal(DELIVERED(source, DEAD, 8, plan), has_information_bits ? FRAMES : 0);
    }
    code_destroy(source);
}

static void a_layers_parity_helps_as_soft_bits_and_two_copies_add(void **state) {
    (void)state;
    code *source = open_code((code_spec){.ensemble = "short", .length = 2000});
    redundancy_plan plan = plan_of(source, (redundancy_request){0, 0, -1});
    const bin_kind parity = {0, BIN_PARITY};
    assert_int_equal(plan.bits, code_bin_bits(source, parity));
    assert_false(redundancy_decodes_alone(source, plan));
    assert_int_equal(DELIVERED(source, 2, -20, plan), 0);
    assert_int_equal(DELIVERED(source, 2, 12, plan), FRAMES);
    unsigned one = DELIVERED(source, 2, 1, plan);
    assert_true(delivered(source, (network){2, 1, {plan, plan}, 2, NULL, 0}) >= one + 5);
    assert_int_equal(delivered(source, (network){2, -20, {plan}, 1, &parity, 0}), FRAMES);
    code_destroy(source);
}

static void redundancy_and_bins_work_together(void **state) {
    (void)state;
    const struct {
        code_spec spec;
        bin_kind bin;
    } cases[] = {
        {{.ensemble = "short", .length = 2000}, {0, BIN_PARITY}},
        {{.ensemble = "F", .length = 2000}, {0, BIN_UPPER_BITS}},
        {{.ensemble = "F", .length = 2000}, {0, BIN_UPPER_SYNDROME}},
        {{.standard = STANDARD_NR, .information_bits = 1400, .length = 2000}, {0, BIN_PARITY}}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        code *source = open_code(cases[i].spec);
        network links = {-1.4, -1.4, {plan_of(source, DEFAULT)}, 1, &cases[i].bin, 10};
        if (cases[i].spec.standard)
            links.direct_db = links.relay_db = -2;
        assert_true(delivered(source, links) >= 7);
        assert_true(count_delivered(source, (channel_state){.snr_db = links.direct_db}, links.bin,
                                    1, 10) == 0);
        links.bin = NULL;
        assert_true(delivered(source, links) <= 2);
        code_destroy(source);
    }
}

// More kinds of redundancy than a codec keeps decoders for.
static void frames_with_different_redundancy_decode_in_one_call(void **state) {
    (void)state;
    enum { COUNT = 14 };
    code *source = open_code(NR);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trials[COUNT];
    further_bits further[COUNT];
    codec_frame frames[COUNT];
    for (unsigned i = 0; i < COUNT; i++) {
        trials[i] = trial_create(source, coder, i);
        trial_transmit(&trials[i], (channel_state){.snr_db = -1.5});
        further[i] = hear(&trials[i],
                          plan_of(source, (redundancy_request){-1, 500 + i % 7 * 100, -1}), 5, 0);
        trials[i].frame.further = &further[i];
        trials[i].frame.further_count = i % 7 > 0;
        frames[i] = trials[i].frame;
    }
    codec_decode(coder, frames, COUNT);
    for (unsigned i = 0; i < COUNT; i++) {
        assert_int_equal(frames[i].decoded, i % 7 > 0);
        assert_int_equal(trial_decode(&trials[i]), frames[i].decoded);
        assert_int_equal(trials[i].frame.iterations, frames[i].iterations);
        free((void *)further[i].llr);
        trial_release(&trials[i]);
    }
    codec_destroy(coder);
    code_destroy(source);
}

static void a_request_that_the_code_cannot_serve_is_refused(void **state) {
    (void)state;
    const code_spec lengthened = {.ensemble = "F", .length = 1000};
    const struct {
        code_spec spec;
        redundancy_request request;
        const char *message;
    } cases[] = {
        {{.fountain = true, .rate = 0.5, .length = 1000}, DEFAULT, "needs an LDPC code"},
        {lengthened, {0, 0, -1}, "only an expurgated layer"},
        {lengthened, {-1, 100, -1}, "'length' is only for the redundancy of an NR code"},
        {NR, {0, 0, 2}, "'rv' does not go with 'layer'"},
        {NR, {-1, 0, 4}, "rv from 0 to 3"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why;
        code *source = open_code(cases[i].spec);
        assert_false(code_plan_redundancy(source, cases[i].request, &(redundancy_plan){0}, &why));
        assert_contains(why.message, cases[i].message);
        code_destroy(source);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_second_word_decodes_alone_and_beats_repetition),
        cmocka_unit_test(every_kind_of_matrix_has_a_second_word),
        cmocka_unit_test(more_of_the_circular_buffer_beats_the_same_bits_again),
        cmocka_unit_test(a_layers_parity_helps_as_soft_bits_and_two_copies_add),
        cmocka_unit_test(redundancy_and_bins_work_together),
        cmocka_unit_test(frames_with_different_redundancy_decode_in_one_call),
        cmocka_unit_test(a_request_that_the_code_cannot_serve_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
