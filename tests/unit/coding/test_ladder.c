// Frames through ladders, with real payloads and noise.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/ladder/parts.h"
#include "radio/capacity.h"
#include "support/ladder_trial.h"
#include "support/testing.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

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
    return mean;
}

static const code_spec short_r70 = {.ensemble = "r70", .length = 4000, .seed = 1};
static const code_spec nr_with_fillers = {
    .standard = STANDARD_NR, .information_bits = 1900, .length = 3000};

// All the rungs of a trial's word, which its frame is then given.
static uint8_t *give_ladder(codec_trial *trial, unsigned rungs) {
    const ladder *whole = open_ladder(trial->source);
    uint8_t *bits = bits_create(ladder_bits(whole, ladder_rungs(whole)));
    codec_ladder(trial->coder, trial->word, bits);
    trial->frame.ladder = bits;
    trial->frame.rungs = rungs;
    return bits;
}

// The mean of 20 frames has a standard deviation of 0.004, and lies near 0.05.
static void a_short_frame_costs_little_more_than_theory(void **state) {
    (void)state;
    code *source = open_code(short_r70);
    const double snrs_db[] = {-40, -12, -9, -6, -3, 0, 2.5};
    for (size_t i = 0; i < COUNT_OF(snrs_db); i++) {
        mean_cost mean = measure(source, ALGORITHM_SUM_PRODUCT, snrs_db[i], 20);
        assert_true(mean.excess <= 0.07);
        assert_true(mean.requests <= 2);
        assert_near(mean.plain, snrs_db[i] <= -12, 1e-9);
    }
    code_destroy(source);
}

// The same code as one block of `z = 1`, as a user's alist file would give it.
static code *open_plain(code_spec spec) {
    code *source = open_code(spec);
    code_graph *graph = NEW(code_graph);
    graph->matrix = qc_matrix_expand(source->graph->matrix);
    graph->base_rows = source->facts.checks;
    code_destroy(source);
    return open_code((code_spec){.graph = graph});
}

static void every_kind_of_code_has_a_useful_ladder(void **state) {
    (void)state;
    code *codes[] = {
        open_code(nr_with_fillers),
        open_code((code_spec){.standard = STANDARD_WIFI, .length = 1944, .rate = 0.75}),
        open_code((code_spec){.ensemble = "F", .length = 3000, .seed = 1}), // lengthened
        open_plain((code_spec){.ensemble = "short", .length = 1000, .seed = 1}),
    };
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        assert_int_equal(ladder_is_designed(open_ladder(codes[i])), i == 2);
        for (int snr_db = -3; snr_db <= 1; snr_db += 4) {
            mean_cost mean = measure(codes[i], ALGORITHM_SUM_PRODUCT, snr_db, 8);
            assert_true(mean.excess <= 0.12 && mean.requests <= 2 && mean.plain == 0);
        }
        code_destroy(codes[i]);
    }
}

static void a_matrix_too_large_to_analyse_is_halved(void **state) {
    (void)state;
    code *source = open_plain((code_spec){.ensemble = "r70", .length = 21000, .seed = 1});
    mean_cost mean = measure(source, ALGORITHM_SUM_PRODUCT, -1, 1);
    assert_true(mean.excess > 0.06 && mean.excess <= 0.15 && mean.plain == 0);
    code_destroy(source);
}

static void every_decoder_takes_a_ladder(void **state) {
    (void)state;
    code *source = open_code(short_r70);
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++) {
        mean_cost mean = measure(source, algorithm, -4, 3);
        assert_true(mean.excess <= 0.18 && mean.plain == 0);
    }
    code_destroy(source);
}

static void the_whole_ladder_needs_no_channel_and_fewer_bits_than_theory_fail(void **state) {
    (void)state;
    code *source = open_code(short_r70);
    const ladder *whole = open_ladder(source);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 1);
    uint8_t *bits = give_ladder(&trial, ladder_rungs(whole));
    memset(trial.llr, 0, source->facts.length * sizeof *trial.llr);
    assert_true(trial_decode(&trial));

    trial_transmit(&trial, (channel_state){.snr_db = -3});
    double least = (source->facts.rate - capacity_at_snr(-3)) * source->facts.length;
    while (ladder_bits(whole, trial.frame.rungs) > 0.9 * least)
        trial.frame.rungs--;
    assert_false(trial_decode(&trial));
    free(bits);
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

static void frames_with_other_rungs_decode_in_one_call(void **state) {
    (void)state;
    enum { FRAMES = 6 };
    code *source = open_code(nr_with_fillers);
    unsigned enough = ladder_rungs_to_ask(open_ladder(source), capacity_at_snr(-2), 0);
    const unsigned rungs[FRAMES] = {enough, 1, enough + 1, 0, enough, 1};
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trials[FRAMES];
    codec_frame frames[FRAMES];
    uint8_t *bits[FRAMES];
    for (size_t i = 0; i < FRAMES; i++) {
        trials[i] = trial_create(source, coder, i);
        trial_transmit(&trials[i], (channel_state){.snr_db = -1});
        bits[i] = give_ladder(&trials[i], rungs[i]);
        frames[i] = trials[i].frame;
    }
    codec_decode(coder, frames, FRAMES);
    for (size_t i = 0; i < FRAMES; i++) {
        trials[i].frame = frames[i];
        assert_int_equal(trial_delivered(&trials[i]), rungs[i] >= enough);
        trial_release(&trials[i]);
        free(bits[i]);
    }
    codec_destroy(coder);
    code_destroy(source);
}

typedef struct {
    const codec_trial *trial;
    size_t wrong_bits;
    uint32_t checks, violated;
} last_seen;

static void observe(void *context, const codec_progress *state) {
    last_seen *seen = context;
    seen->wrong_bits =
        bits_distance(state->word, seen->trial->word, seen->trial->source->facts.word_bits);
    seen->checks = state->checks;
    seen->violated = state->violated;
}

static void an_observer_sees_the_word_in_its_own_order(void **state) {
    (void)state;
    code *source = open_code(nr_with_fillers);
    const ladder *whole = open_ladder(source);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 2);
    trial_transmit(&trial, (channel_state){.snr_db = 0});
    uint8_t *bits = give_ladder(&trial, ladder_rungs(whole) / 2);
    last_seen seen = {.trial = &trial};
    trial.frame.observe = observe;
    trial.frame.context = &seen;
    assert_true(trial_decode(&trial));
    assert_int_equal(seen.checks, source->facts.checks + ladder_bits(whole, trial.frame.rungs));
    assert_int_equal(seen.wrong_bits + seen.violated, 0);
    free(bits);
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

// A ladder sends running sums, and with smaller circulants it takes a row's bits by turns.
static void the_first_rungs_of_nr_are_its_next_parity_bits(void **state) {
    (void)state;
    code *source = open_code(nr_with_fillers);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 3);
    uint8_t *bits = give_ladder(&trial, 0);
    trial_add_bin(&trial, 0, BIN_PARITY);
    size_t z = source->graph->matrix->z, small = open_ladder(source)->cuts.z, parts = z / small;
    assert_true(parts > 1);
    for (size_t i = 0; i < z; i++) {
        size_t at = i % parts * small + i / parts;
        bool sum = bits_get(bits, at) ^ (at >= small && bits_get(bits, at - small));
        assert_int_equal(sum, bits_get(trial.frame.bins[0].bits, i));
    }
    free(bits);
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

static void requests_grow_until_the_plain_message(void **state) {
    (void)state;
    code *source = open_code(short_r70);
    const ladder *whole = open_ladder(source);
    unsigned plain = ladder_rungs(whole) + 1, stronger = 1;
    for (int percent = 110; percent >= -10; percent--) {
        double capacity = percent / 100.0;
        unsigned first = ladder_rungs_to_ask(whole, capacity, 0), requests = 0;
        assert_true(first == plain || ladder_bits(whole, first) < source->facts.payload_bits);
        assert_true(capacity >= ladder_capacity(whole, 0) || first >= stronger);
        stronger = capacity < ladder_capacity(whole, 0) ? first : 1;
        for (unsigned held = 0; held < plain; requests++) {
            unsigned next = ladder_rungs_to_ask(whole, capacity, held);
            assert_in_range(next, held + 1, plain);
            held = next;
        }
        assert_true(requests <= 8);
    }
    assert_int_equal(ladder_rungs_to_ask(whole, 0, 0), plain);
    assert_int_equal(ladder_rungs_to_ask(whole, NAN, 0), plain);
    code_destroy(source);
}

static void *ladder_on_a_thread(void *source) {
    return (void *)code_ladder(source, &(failure){0});
}

// Peers on other machines, and of other releases, must build the same ladder.
static void a_ladder_is_built_once_and_always_the_same(void **state) {
    (void)state;
    const code_spec specs[] = {short_r70, nr_with_fillers};
    const char *const fingerprints[] = {"a04ba527a7fa7020b7d6b99e6dcb4eaf",
                                        "3581586207331fac098aa79c6756c2be"};
    for (size_t i = 0; i < COUNT_OF(specs); i++) {
        code *source = open_code(specs[i]);
        pthread_t other;
        void *others = NULL;
        assert_int_equal(pthread_create(&other, NULL, ladder_on_a_thread, source), 0);
        const ladder *whole = open_ladder(source);
        pthread_join(other, &others);
        assert_ptr_equal(whole, others);
        assert_string_equal(ladder_fingerprint(whole), fingerprints[i]);
        code_destroy(source);
    }
}

static void a_fountain_code_is_refused(void **state) {
    (void)state;
    code *source = open_code((code_spec){.fountain = true, .length = 500, .rate = 0.5});
    failure why;
    assert_null(code_ladder(source, &why));
    assert_contains(why.message, "a fountain code has no ladder");
    code_destroy(source);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_short_frame_costs_little_more_than_theory),
        cmocka_unit_test(every_kind_of_code_has_a_useful_ladder),
        cmocka_unit_test(a_matrix_too_large_to_analyse_is_halved),
        cmocka_unit_test(every_decoder_takes_a_ladder),
        cmocka_unit_test(the_whole_ladder_needs_no_channel_and_fewer_bits_than_theory_fail),
        cmocka_unit_test(frames_with_other_rungs_decode_in_one_call),
        cmocka_unit_test(an_observer_sees_the_word_in_its_own_order),
        cmocka_unit_test(the_first_rungs_of_nr_are_its_next_parity_bits),
        cmocka_unit_test(requests_grow_until_the_plain_message),
        cmocka_unit_test(a_ladder_is_built_once_and_always_the_same),
        cmocka_unit_test(a_fountain_code_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
