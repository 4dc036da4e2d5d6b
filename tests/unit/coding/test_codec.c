// Frames through codes, with and without bins. Each SNR is a decibel or more from the waterfall, on
// one side or the other, so all frames or none are expected.
#include "base/bits.h"
#include "base/memory.h"
#include "coding/code_parts.h"
#include "coding/codec/stage.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <math.h>

enum { LENGTH = 6000, FRAMES = 6 };

static const bin_kind parity = {0, BIN_PARITY}, upper_bits = {0, BIN_UPPER_BITS},
                      upper_syndrome = {0, BIN_UPPER_SYNDROME};

static code *open_built_in(const char *name, uint32_t extra_parity) {
    return open_code(
        (code_spec){.ensemble = name, .length = LENGTH, .extra_parity = extra_parity, .seed = 1});
}

static unsigned delivered_at(const code *source, double snr_db, const bin_kind *bins,
                             size_t count) {
    return count_delivered(source, (channel_state){.snr_db = snr_db}, bins, count, FRAMES);
}

static bool check_sum_by_hand(const qc_matrix *matrix, size_t check, const uint8_t *word) {
    bool sum = false;
    size_t z = matrix->z, row = check / z;
    for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
        sum ^= bits_get(word, matrix->edges[e].column * z + (check + matrix->edges[e].shift) % z);
    return sum;
}

static void a_word_meets_the_base_checks_and_its_bin_holds_the_others(void **state) {
    (void)state;
    const uint32_t lengths[] = {500, 3000, 46000}; // circulants below a byte, a word, and of a word
    for (size_t i = 0; i < COUNT_OF(lengths); i++) {
        code *source = open_code((code_spec){.ensemble = "A", .length = lengths[i]});
        const qc_matrix *matrix = code_get_graph(source)->matrix;
        codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
        codec_trial trial = trial_create(source, coder, 0);
        trial_add_bin(&trial, 0, BIN_PARITY);
        size_t base = code_describe(source)->checks;
        for (size_t check = 0; check < base + code_bin_bits(source, parity); check++)
            assert_int_equal(check_sum_by_hand(matrix, check, trial.word),
                             check >= base && bits_get(trial.frame.bins[0].bits, check - base));
        trial_release(&trial);
        codec_destroy(coder);
        code_destroy(source);
    }
}

static void parity_rescues_a_link_that_fails_alone(void **state) {
    (void)state;
    code *source = open_built_in("E", 0);
    assert_int_equal(delivered_at(source, 4.3, NULL, 0), FRAMES);
    assert_int_equal(delivered_at(source, 1.7, NULL, 0), 0);
    assert_int_equal(delivered_at(source, 1.7, &parity, 1), FRAMES);
    assert_int_equal(delivered_at(source, -1.5, &parity, 1), 0);
    code_destroy(source);
}

static void upper_bits_or_their_syndrome_rescue_a_lengthened_code(void **state) {
    (void)state;
    code *source = open_built_in("F", 0);
    assert_int_equal(delivered_at(source, 1.8, NULL, 0), 0);
    assert_int_equal(delivered_at(source, 1.8, &upper_bits, 1), FRAMES);
    assert_int_equal(delivered_at(source, 1.8, &upper_syndrome, 1), FRAMES);
    assert_int_equal(delivered_at(source, -1.5, &upper_syndrome, 1), 0);
    code_destroy(source);
}

static void bins_have_the_sizes_and_the_worth_of_the_paper(void **state) {
    (void)state;
    code *a = open_built_in("A", 0), *f = open_built_in("F", 0);
    double length = code_describe(f)->length;
    assert_near(code_bin_bits(a, parity) / length, 0.064, 0.01);
    assert_near(code_bin_bits(f, upper_bits) / length, 0.396, 0.01);
    assert_near(code_bin_bits(f, upper_syndrome) / length, 0.203, 0.01);
    assert_int_equal(code_bin_bits(a, upper_bits) + code_bin_bits(a, upper_syndrome), 0);
    assert_int_equal(code_bin_bits(f, parity) + code_bin_bits(a, (bin_kind){1, BIN_PARITY}), 0);
    assert_near(code_needed_capacity(a, NULL, 0), 0.7, 0.01);
    assert_near(code_needed_capacity(a, &parity, 1), 0.6363, 0.01);
    assert_near(code_needed_capacity(f, &upper_bits, 1), 0.4877, 0.01);
    assert_near(code_needed_capacity(f, &upper_syndrome, 1), 0.4877, 0.01);
    code_destroy(a);
    code_destroy(f);
}

static void layers_of_both_kinds_work_together(void **state) {
    (void)state;
    code *source = open_built_in("F", 1800);
    const bin_kind extra = {1, BIN_PARITY};
    const bin_kind with_bits[] = {extra, upper_bits}, with_syndrome[] = {upper_syndrome, extra};
    assert_int_equal(delivered_at(source, -0.5, &extra, 1), 0);
    assert_int_equal(delivered_at(source, -0.5, &upper_bits, 1), 0);
    assert_int_equal(delivered_at(source, -0.5, with_bits, 2), FRAMES);
    assert_int_equal(delivered_at(source, -0.5, with_syndrome, 2), FRAMES);
    code_destroy(source);
}

// 55% of the upper bits are erased: more than their syndrome has bits, but within reach of both
// codes.
static void a_failed_first_stage_goes_on_jointly(void **state) {
    (void)state;
    code *source = open_built_in("F", 0);
    const code_graph *graph = code_get_graph(source);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 0);
    size_t z = graph->matrix->z;
    for (size_t i = 0; i < graph->layers[0].count * z; i++)
        if (i % 20 < 11)
            trial.llr[graph->layers[0].first * z + i] = 0;
    assert_true(code_bin_bits(source, upper_syndrome) < 0.54 * code_bin_bits(source, upper_bits));
    trial_add_bin(&trial, 0, BIN_UPPER_SYNDROME);
    assert_true(trial_decode(&trial));
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

// A wrong bin bit makes one check unsatisfiable, whatever the decoder does.
static void a_frame_that_does_not_converge_is_still_decoded(void **state) {
    (void)state;
    code *source = open_built_in("A", 0);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 0);
    trial_add_bin(&trial, 0, BIN_PARITY);
    bits_flip((uint8_t *)trial.frame.bins[0].bits, 5);
    assert_true(trial_decode(&trial));
    trial_release(&trial);
    codec_destroy(coder);
    code_destroy(source);
}

// Sends the code word whose information differs from the right one in `errors` bits from `first`.
static void converge_wrongly(const code *source, uint32_t first, unsigned errors, bool delivered,
                             unsigned corrected) {
    const code_facts *facts = code_describe(source);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial trial = trial_create(source, coder, 0);
    uint8_t *information = bits_create(facts->information_bits);
    uint8_t *word = bits_create(facts->word_bits);
    codec_protect(coder, trial.payload, information);
    for (unsigned i = 0; i < errors; i++)
        bits_flip(information, first + i);
    code_encode_information(source, information, word);
    for (size_t i = 0; i < facts->length; i++)
        trial.llr[i] = bits_get(word, i) ? -LLR_CERTAIN : LLR_CERTAIN;
    assert_int_equal(trial_decode(&trial), delivered);
    assert_int_equal(trial.frame.corrected, corrected);
    assert_memory_equal(trial.frame.information, information, bits_bytes(facts->information_bits));
    free(information);
    free(word);
    trial_release(&trial);
    codec_destroy(coder);
}

static void the_outer_code_corrects_a_wrong_code_word(void **state) {
    (void)state;
    code *source = open_built_in("F", 0);
    const code_facts *facts = code_describe(source);
    converge_wrongly(source, 0, facts->outer_errors, true, facts->outer_errors);
    converge_wrongly(source, facts->payload_bits - 1, 2, true, 2);
    converge_wrongly(source, 0, facts->outer_errors + 1, false, 0);
    // The CRC holds here, and the word must be exact all the same.
    converge_wrongly(source, facts->information_bits - 1, 1, true, 0);
    code_destroy(source);
}

static void silence_delivers_nothing(void **state) {
    (void)state;
    code *source = open_built_in("A", 0);
    assert_int_equal(
        count_delivered(source, (channel_state){.erases = true, .erasure = 1}, NULL, 0, FRAMES), 0);
    code_destroy(source);
}

static void add_mixed_bins(codec_trial *trial, unsigned choice) {
    if (choice % 3)
        trial_add_bin(trial, 0, choice % 3 == 1 ? BIN_UPPER_BITS : BIN_UPPER_SYNDROME);
    if (choice / 3 % 2)
        trial_add_bin(trial, 1, BIN_PARITY);
}

// More frames of one kind than a group holds, and more views than a codec keeps.
static void a_batch_gives_what_single_frames_give(void **state) {
    (void)state;
    enum { COUNT = STAGE_MAX_FRAMES + 42 };
    code *source = open_code((code_spec){.ensemble = "F", .length = 1000, .extra_parity = 90});
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial *trials = NEW_ARRAY(codec_trial, COUNT);
    codec_frame *frames = NEW_ARRAY(codec_frame, COUNT);
    for (unsigned i = 0; i < COUNT; i++) {
        trials[i] = trial_create(source, coder, i);
        trial_transmit(&trials[i], (channel_state){.snr_db = 1.2});
        add_mixed_bins(&trials[i], i < 36 ? i : 2);
        trials[i].frame.max_iterations = 20;
        frames[i] = trials[i].frame;
    }
    codec_decode(coder, frames, COUNT);
    unsigned delivered = 0;
    for (unsigned i = 0; i < COUNT; i++) {
        trials[i].frame = frames[i];
        delivered += trial_delivered(&trials[i]);
        assert_int_equal(trial_decode(&trials[i]), frames[i].decoded);
        assert_int_equal(trials[i].frame.edge_updates, frames[i].edge_updates);
        trial_release(&trials[i]);
    }
    assert_in_range(delivered, 10, COUNT - 10);
    free(trials);
    free(frames);
    codec_destroy(coder);
    code_destroy(source);
}

static void a_punctured_matrix_runs_with_no_outer_code(void **state) {
    (void)state;
    char *path = scratch_file("punctured.qc", "8 4 61\n"
                                              "3 17 40 5 0 -1 -1 9\n"
                                              "22 8 -1 31 0 0 -1 -1\n"
                                              "-1 50 13 44 -1 0 0 0\n"
                                              "35 -1 29 58 -1 -1 0 9\n"
                                              "1 1 1 0 1 1 1 1\n");
    code *source = open_code((code_spec){.matrix = path, .extra_parity = 122});
    const code_facts *facts = code_describe(source);
    assert_int_equal(facts->word_bits, 8 * 61);
    assert_int_equal(facts->length, 7 * 61);
    assert_int_equal(facts->outer_bits, 0);
    assert_near(code_needed_capacity(source, &parity, 1), 2.0 / 7, 1e-9);
    assert_int_equal(delivered_at(source, 5.5, NULL, 0), FRAMES);
    assert_int_equal(delivered_at(source, 0.5, NULL, 0), 0);
    assert_int_equal(delivered_at(source, 2, &parity, 1), FRAMES);
    code_destroy(source);
    free(path);
}

static void a_matrix_too_small_for_a_byte_still_runs(void **state) {
    (void)state;
    char *path = scratch_file("hamming.qc", "7 3 1\n"
                                            "0 0 0 -1 0 -1 -1\n"
                                            "0 0 -1 0 -1 0 -1\n"
                                            "0 -1 0 0 -1 -1 0\n");
    code *source = open_code((code_spec){.matrix = path});
    assert_int_equal(code_describe(source)->information_bits, 4);
    assert_int_equal(code_describe(source)->payload_bits, 0);
    assert_int_equal(delivered_at(source, 15, NULL, 0), FRAMES);
    code_destroy(source);
    free(path);
}

static void a_matrix_with_no_information_is_refused(void **state) {
    (void)state;
    char *path = scratch_file("square.qc", "2 2 4\n0 1\n-1 0\n");
    failure why;
    assert_null(code_open(&(code_spec){.matrix = path}, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, "square.qc: the checks fix all 8 bits");
    free(path);
}

static void an_automatic_length_just_holds_the_payload(void **state) {
    (void)state;
    const uint32_t payloads[] = {1, 641, 2999};
    for (size_t i = 0; i < 2 * COUNT_OF(payloads); i++) {
        code_spec spec = {.ensemble = i % 2 ? "A" : "C", .min_payload_bits = payloads[i / 2]};
        code *fitted = open_code(spec);
        const code_facts *facts = code_describe(fitted);
        assert_in_range(facts->payload_bits, spec.min_payload_bits,
                        (uint32_t)fmax(300, 1.03 * spec.min_payload_bits));
        code_destroy(fitted);
    }
    failure why;
    assert_null(code_open(&(code_spec){.ensemble = "C", .min_payload_bits = 900000}, &why));
    assert_contains(why.message, "C cannot carry 900000 bits");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_word_meets_the_base_checks_and_its_bin_holds_the_others),
        cmocka_unit_test(parity_rescues_a_link_that_fails_alone),
        cmocka_unit_test(upper_bits_or_their_syndrome_rescue_a_lengthened_code),
        cmocka_unit_test(bins_have_the_sizes_and_the_worth_of_the_paper),
        cmocka_unit_test(layers_of_both_kinds_work_together),
        cmocka_unit_test(a_failed_first_stage_goes_on_jointly),
        cmocka_unit_test(a_frame_that_does_not_converge_is_still_decoded),
        cmocka_unit_test(the_outer_code_corrects_a_wrong_code_word),
        cmocka_unit_test(silence_delivers_nothing),
        cmocka_unit_test(a_batch_gives_what_single_frames_give),
        cmocka_unit_test(a_punctured_matrix_runs_with_no_outer_code),
        cmocka_unit_test(a_matrix_too_small_for_a_byte_still_runs),
        cmocka_unit_test(a_matrix_with_no_information_is_refused),
        cmocka_unit_test(an_automatic_length_just_holds_the_payload),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
