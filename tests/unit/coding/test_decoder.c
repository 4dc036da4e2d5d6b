#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/decode/decoder.h"
#include "coding/decode/find_circulants.h"
#include "coding/matrix/formats/matrix_file.h"
#include "support/decoder_cases.h"
#include "support/testing.h"

#include <math.h>
#include <unistd.h>

static const matrix_shape circulants = {64, 16, 32, 3, false}, plain = {1, 201, 403, 3, false};

static test_frame frame_at(const qc_matrix *matrix, double snr_db, uint64_t seed) {
    double snr = pow(10, snr_db / 10);
    return test_frame_create(matrix, (int)lround(2 * snr * LLR_UNIT),
                             (int)lround(2 * sqrt(snr) * LLR_UNIT), seed);
}

static bool decodes(decoder *subject, test_frame *test) {
    decoder_run(subject, &test->frame, 1);
    return test->frame.converged && !test_frame_errors(test);
}

static unsigned count_failures(const qc_matrix *matrix, decoder_algorithm algorithm, double snr_db,
                               unsigned frames) {
    decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
    unsigned failures = 0;
    for (unsigned seed = 0; seed < frames; seed++) {
        test_frame test = frame_at(matrix, snr_db, seed);
        failures += !decodes(subject, &test);
        test_frame_destroy(&test);
    }
    decoder_destroy(subject);
    return failures;
}

// The same noise at each SNR, so the counts move together and need no tolerance.
static void fixed_point_follows_the_reference(void **state) {
    (void)state;
    qc_matrix *matrix = test_matrix_create(circulants, 1);
    unsigned reference = count_failures(matrix, ALGORITHM_REFERENCE, 1.3, 100);
    assert_in_range(reference, 20, 80);
    assert_in_range(count_failures(matrix, ALGORITHM_SUM_PRODUCT, 1.35, 100), 10, reference);
    assert_in_range(count_failures(matrix, ALGORITHM_MIN_SUM, 1.5, 100), 1, reference);
    qc_matrix_destroy(matrix);
}

// Saturation is what gives fixed-point decoders a floor: at high SNR, and with a bit that is
// certain and wrong.
static void saturated_inputs_decode(void **state) {
    (void)state;
    qc_matrix *matrix = test_matrix_create(circulants, 1);
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++) {
        for (int snr_db = 4; snr_db <= 16; snr_db += 4)
            assert_int_equal(count_failures(matrix, algorithm, snr_db, 20), 0);
        decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
        test_frame test = test_frame_create(matrix, LLR_CERTAIN, 0, 1);
        test.llr[77] = test.llr[77] < 0 ? INT16_MAX : INT16_MIN;
        test.frame.stop = STOP_AT_LIMIT;
        assert_true(decodes(subject, &test));
        test_frame_destroy(&test);
        decoder_destroy(subject);
    }
    qc_matrix_destroy(matrix);
}

// The (3,6) ensemble fills erasures up to 43%.
static void erasures_are_filled_up_to_the_threshold(void **state) {
    (void)state;
    qc_matrix *matrix = test_matrix_create(circulants, 1);
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++) {
        decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
        for (unsigned percent = 38; percent <= 48; percent += 10) {
            test_frame test = test_frame_create(matrix, LLR_CERTAIN, 0, 1);
            for (size_t i = 0; i < test.bits; i++)
                if (random_at(5, i) % 100 < percent)
                    test.llr[i] = 0;
            assert_int_equal(decodes(subject, &test), percent < 43);
            test_frame_destroy(&test);
        }
        decoder_destroy(subject);
    }
    qc_matrix_destroy(matrix);
}

static void hopeless_frames_are_given_up(void **state) {
    (void)state;
    qc_matrix *matrix = test_matrix_create((matrix_shape){1024, 32, 64, 3, false}, 1);
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_MIN_SUM; algorithm++) {
        decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
        test_frame test = frame_at(matrix, -1, 1);
        test.frame.max_iterations = 200;
        assert_false(decodes(subject, &test));
        assert_in_range(test.frame.iterations, 16, algorithm == ALGORITHM_MIN_SUM ? 100 : 30);
        test_frame_destroy(&test);
        decoder_destroy(subject);
    }
    qc_matrix_destroy(matrix);
}

static void giving_up_loses_no_frame_in_the_waterfall(void **state) {
    (void)state;
    qc_matrix *matrix = test_matrix_create(circulants, 1);
    decoder *subject = decoder_create(matrix, ALGORITHM_SUM_PRODUCT, cpu_kernel());
    unsigned late = 0, given_up = 0;
    for (unsigned seed = 0; seed < 200; seed++) {
        test_frame test = frame_at(matrix, 1.1, seed);
        test.frame.max_iterations = 200;
        late += decodes(subject, &test) && test.frame.iterations > 60;
        if (!test.frame.converged && test.frame.iterations < 200) {
            given_up++;
            test.frame.stop = STOP_ON_CONVERGENCE;
            assert_false(decodes(subject, &test));
            assert_int_equal(test.frame.iterations, 200);
        }
        test_frame_destroy(&test);
    }
    assert_true(late > 0 && given_up > 10);
    decoder_destroy(subject);
    qc_matrix_destroy(matrix);
}

// Frames of all kinds end at different times: at once, on convergence, at rest and at their limit.
static void check_batch(const qc_matrix *matrix, decoder_algorithm algorithm, kernel_level kernel) {
    enum { COUNT = 100 };
    decoder *subject = decoder_create(matrix, algorithm, kernel);
    size_t count = 2 * decoder_batch_size(subject) + 9, bits = (size_t)matrix->columns * matrix->z;
    count = count < COUNT ? count : COUNT;
    assert_true(decoder_batch_size(subject) > 1);
    test_frame tests[COUNT];
    decoder_frame frames[COUNT];
    int16_t *posteriors = NEW_ARRAY(int16_t, (count + 1) * bits);
    for (size_t i = 0; i < count; i++) {
        tests[i] = frame_at(matrix,
                            i == 3        ? -20
                            : i % 10 == 3 ? -2
                            : i % 7       ? 1 + (double)(i % 4)
                                          : 20,
                            i);
        tests[i].frame.max_iterations = i % 10 == 3 ? 100 : i % 11 ? 12 : i % 3;
        tests[i].frame.stop = i % 13 == 5 ? STOP_AT_LIMIT : STOP_EARLY;
        tests[i].frame.posterior = posteriors + count * bits;
        frames[i] = tests[i].frame;
        frames[i].word = bits_create(bits);
        frames[i].posterior = i % 2 ? posteriors + i * bits : NULL;
    }
    decoder_run(subject, frames, count);
    assert_true(!frames[3].converged && frames[3].iterations < 100);
    for (size_t i = 0; i < count; i++) {
        decoder_run(subject, &tests[i].frame, 1);
        assert_int_equal(frames[i].iterations, tests[i].frame.iterations);
        assert_int_equal(frames[i].converged, tests[i].frame.converged);
        assert_memory_equal(frames[i].word, tests[i].frame.word, bits_bytes(bits));
        if (frames[i].posterior)
            assert_memory_equal(frames[i].posterior, tests[i].frame.posterior,
                                bits * sizeof(int16_t));
        free(frames[i].word);
        test_frame_destroy(tests + i);
    }
    free(posteriors);
    decoder_destroy(subject);
}

static void a_batch_gives_what_its_frames_give_alone(void **state) {
    (void)state;
    // The first is large enough to be prefetched, and the last too large for a frame in each lane.
    const matrix_shape shapes[] = {
        {1, 1201, 2403, 3, false}, plain, {7, 20, 41, 3, false}, {5, 400, 800, 3, false}};
    for (size_t i = 0; i < COUNT_OF(shapes); i++) {
        qc_matrix *matrix = test_matrix_create(shapes[i], 1);
        for (kernel_level kernel = 0; kernel < KERNEL_COUNT && cpu_supports(kernel); kernel++) {
            check_batch(matrix, ALGORITHM_SUM_PRODUCT, kernel);
            check_batch(matrix, ALGORITHM_MIN_SUM, kernel);
        }
        qc_matrix_destroy(matrix);
    }
}

typedef struct {
    const test_frame *test;
    unsigned calls;
    size_t first_errors, last_errors;
} observations;

static void observe(void *context, const decoder_frame *frame) {
    observations *seen = context;
    assert_int_equal(frame->iterations, ++seen->calls);
    seen->last_errors = bits_distance(frame->word, seen->test->sent, seen->test->bits);
    if (seen->calls == 1)
        seen->first_errors = seen->last_errors;
}

// Without an iteration, the posterior is the channel's LLR. After decoding, it has the word's
// signs.
static void check_posterior(decoder *subject, test_frame *test) {
    int16_t *posterior = NEW_ARRAY(int16_t, test->bits);
    decoder_frame frame = test->frame;
    frame.observe = NULL;
    frame.posterior = posterior;
    decoder_run(subject, &frame, 1);
    for (size_t i = 0; i < test->bits; i++)
        assert_int_equal(posterior[i] < 0, bits_get(test->sent, i));
    frame.max_iterations = 0;
    decoder_run(subject, &frame, 1);
    for (size_t i = 0; i < test->bits; i++)
        assert_true(abs(test->llr[i]) > 15 * LLR_UNIT || abs(posterior[i] - test->llr[i]) <= 4);
    free(posterior);
}

static void check_observed_in_a_batch(decoder *subject, const test_frame *test,
                                      unsigned iterations) {
    enum { MOST = 64 };
    size_t count = decoder_batch_size(subject);
    assert_true(count <= MOST);
    decoder_frame frames[MOST];
    observations seen[MOST];
    for (size_t i = 0; i < count; i++) {
        seen[i] = (observations){.test = test};
        frames[i] = test->frame;
        frames[i].context = seen + i;
    }
    decoder_run(subject, frames, count);
    for (size_t i = 0; i < count; i++)
        assert_true(seen[i].calls == iterations && seen[i].first_errors && !seen[i].last_errors);
}

// Every bit of the word and of the syndrome must find its place, also for an observer.
static void check_layout(const qc_matrix *matrix, double snr_db) {
    for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++) {
        decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
        for (unsigned seed = 0; seed < 4; seed++) {
            test_frame test = frame_at(matrix, snr_db, seed);
            assert_true(decodes(subject, &test));
            unsigned iterations = test.frame.iterations;
            observations seen = {.test = &test};
            test.frame.observe = observe;
            test.frame.context = &seen;
            assert_true(decodes(subject, &test));
            assert_int_equal(seen.calls, iterations);
            assert_true(seen.first_errors > 0 && seen.last_errors == 0);
            check_posterior(subject, &test);
            check_observed_in_a_batch(subject, &test, iterations);
            test_frame_destroy(&test);
        }
        decoder_destroy(subject);
    }
}

// One check on three bits is a tree, so one iteration gives the exact posterior.
static void the_posterior_of_one_check_is_the_tanh_rule(void **state) {
    (void)state;
    static const double nats[] = {2, -3, 4},
                        tolerances[] = {0.1, 0.4, 0.5 / LLR_UNIT}; // by algorithm
    for (uint32_t z = 1; z <= 5; z += 4) {
        qc_matrix *matrix = qc_matrix_create(z, 1, 3, 3);
        matrix->row_start[1] = 3;
        int16_t llr[15], posterior[15];
        for (uint32_t i = 0; i < 3 * z; i++) {
            matrix->edges[i / z] = (qc_edge){i / z, i % z};
            llr[i] = (int16_t)(nats[i / z] * LLR_UNIT);
        }
        uint8_t *word = bits_create(15);
        for (decoder_algorithm algorithm = 0; algorithm <= ALGORITHM_REFERENCE; algorithm++) {
            decoder *subject = decoder_create(matrix, algorithm, cpu_kernel());
            decoder_frame frame = {
                .llr = llr, .word = word, .posterior = posterior, .max_iterations = 1};
            decoder_run(subject, &frame, 1);
            for (size_t i = 0, bit; bit = i / z, bit < 3; i++) {
                double others = tanh(nats[(bit + 1) % 3] / 2) * tanh(nats[(bit + 2) % 3] / 2);
                double exact = nats[bit] + 2 * atanh(others);
                assert_true(fabs((double)posterior[i] / LLR_UNIT - exact) <= tolerances[algorithm]);
            }
            decoder_destroy(subject);
        }
        free(word);
        qc_matrix_destroy(matrix);
    }
}

static void circulants_are_found_in_a_plain_matrix(void **state) {
    (void)state;
    qc_matrix *folded = test_matrix_create((matrix_shape){27, 12, 24, 3, false}, 1);
    qc_matrix *expanded = qc_matrix_expand(folded), *unstructured = test_matrix_create(plain, 1);
    qc_matrix *found = find_circulants(expanded);
    assert_true(found && found->z == 27 && !find_circulants(unstructured));
    check_layout(expanded, 3);
    check_layout(unstructured, 3);
    qc_matrix_destroy(found);
    qc_matrix_destroy(folded);
    qc_matrix_destroy(expanded);
    qc_matrix_destroy(unstructured);
}

// As the DVB standards build theirs: data bit k of a group joins the checks at its addresses plus
// k * BLOCKS, and the parity bits form a staircase.
static qc_matrix *dvb_like_matrix(void) {
    enum { BLOCKS = 3, CHECKS = BLOCKS * 360, DEGREE = 4 };
    static const uint32_t addresses[BLOCKS][DEGREE] = {
        {0, 412, 803, 57}, {33, 700, 251, 1009}, {591, 94, 980, 335}};
    qc_matrix *by_bit = qc_matrix_create(1, 2 * CHECKS, CHECKS, (size_t)(DEGREE + 2) * CHECKS);
    uint32_t count = 0;
    for (uint32_t bit = 0; bit < 2 * CHECKS; bit++) {
        for (size_t i = 0; bit < CHECKS && i < DEGREE; i++)
            by_bit->edges[count++].column = (addresses[bit / 360][i] + bit % 360 * BLOCKS) % CHECKS;
        for (uint32_t i = bit; bit >= CHECKS && i < bit + 2 && i < 2 * CHECKS; i++)
            by_bit->edges[count++].column = i - CHECKS;
        by_bit->row_start[bit + 1] = count;
    }
    qc_matrix *matrix = qc_matrix_transpose(by_bit);
    qc_matrix_destroy(by_bit);
    return matrix;
}

static void the_dvb_structure_is_recognised(void **state) {
    (void)state;
    qc_matrix *matrix = dvb_like_matrix();
    decoder *subject = decoder_create(matrix, ALGORITHM_MIN_SUM, cpu_kernel());
    assert_int_equal(decoder_batch_size(subject), 1);
    decoder_destroy(subject);
    check_layout(matrix, 3);
    qc_matrix_destroy(matrix);
}

static void dvb_s2_decodes_one_frame_at_a_time(void **state) {
    (void)state;
    const char *path = SOURCE_DIR "/../shared/matrices/DVB-S2_64800x32400.alist";
    if (access(path, R_OK) != 0)
        skip();
    failure why;
    code_graph *graph = matrix_file_read(path, NULL, &why);
    assert_non_null(graph);
    decoder *subject = decoder_create(graph->matrix, ALGORITHM_MIN_SUM, cpu_kernel());
    assert_int_equal(decoder_batch_size(subject), 1);
    test_frame test = frame_at(graph->matrix, 1.2, 1);
    assert_true(decodes(subject, &test));
    test_frame_destroy(&test);
    decoder_destroy(subject);
    code_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_point_follows_the_reference),
        cmocka_unit_test(saturated_inputs_decode),
        cmocka_unit_test(erasures_are_filled_up_to_the_threshold),
        cmocka_unit_test(hopeless_frames_are_given_up),
        cmocka_unit_test(giving_up_loses_no_frame_in_the_waterfall),
        cmocka_unit_test(a_batch_gives_what_its_frames_give_alone),
        cmocka_unit_test(the_posterior_of_one_check_is_the_tanh_rule),
        cmocka_unit_test(circulants_are_found_in_a_plain_matrix),
        cmocka_unit_test(the_dvb_structure_is_recognised),
        cmocka_unit_test(dvb_s2_decodes_one_frame_at_a_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
