// Shortening and puncturing of any bits, codes without a CRC, and the code files that hold them.
#include "base/memory.h"
#include "base/numeric/random_bits.h"
#include "coding/code_parts.h"
#include "support/codec_trial.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

static code_spec wifi(const char *punctured, const char *shortened) {
    return (code_spec){.standard = STANDARD_WIFI,
                       .length = 648,
                       .rate = 0.5,
                       .punctured = punctured,
                       .shortened = shortened};
}

// Twelve bits, of which any may be shortened or punctured.
static code_graph *tiny_graph(random_stream *random) {
    uint32_t z = 1 + random_below(random, 4), columns = 12 / z,
             rows = 1 + random_below(random, columns - 1);
    code_graph *graph = NEW(code_graph);
    qc_matrix *matrix = qc_matrix_create(z, rows, columns, (size_t)rows * columns);
    for (uint32_t row = 0, count = 0; row < rows; row++) {
        for (uint32_t column = 0; column < columns; column++)
            if (random_below(random, 3))
                matrix->edges[count++] = (qc_edge){column, random_below(random, z)};
        matrix->row_start[row + 1] = count;
    }
    *graph = (code_graph){.matrix = matrix, .base_rows = rows, .threshold_db = NAN};
    for (unsigned i = 0; i < 4; i++)
        code_graph_mark(graph, (bit_role)random_below(random, 3),
                        (bit_range){random_below(random, 12), 1});
    return graph;
}

static bool is_code_word(const code_graph *graph, unsigned word) {
    const qc_matrix *matrix = graph->matrix;
    unsigned broken = 0, z = matrix->z;
    for (uint32_t bit = 0; graph->roles && bit < 12; bit++)
        broken |= graph->roles[bit] == BIT_SHORTENED && word >> bit & 1;
    for (uint32_t check = 0; !broken && check < matrix->rows * z; check++)
        for (uint32_t e = matrix->row_start[check / z]; e < matrix->row_start[check / z + 1]; e++)
            broken ^=
                word >> (matrix->edges[e].column * z + (check + matrix->edges[e].shift) % z) & 1;
    return !broken;
}

// Every word is tried, so that the count owes nothing to the encoder's algebra.
static void a_shortened_code_has_exactly_the_words_with_zeros_there(void **state) {
    (void)state;
    random_stream random = {.key = 1};
    uint8_t *information = bits_create(12), *word = bits_create(12), *back = bits_create(12);
    for (unsigned round = 0; round < 300; round++) {
        code_graph *graph = tiny_graph(&random);
        unsigned words = 0;
        for (unsigned each = 0; each < 1 << 12; each++)
            words += is_code_word(graph, each);
        code *source = code_open(&(code_spec){.graph = graph, .no_crc = true}, &(failure){0});
        assert_int_equal(source ? 1U << source->facts.information_bits : 1, words);
        for (unsigned i = 0; source && i < 4; i++) {
            random_bits(random_next(&random), information, source->facts.information_bits);
            code_encode_information(source, information, word);
            assert_true(is_code_word(graph, word[0] | (unsigned)word[1] << 8));
            encoder_extract(source->encoder, word, back);
            assert_int_equal(bits_distance(back, information, source->facts.information_bits), 0);
        }
        code_destroy(source);
    }
    free(information);
    free(word);
    free(back);
}

static void shortening_helps_and_puncturing_costs_and_the_circulants_stay(void **state) {
    (void)state;
    code *plain = open_code(wifi(NULL, NULL)), *shorter = open_code(wifi(NULL, "[[100, 324], 7]"));
    code *thinner = open_code(wifi("500-640, 3", NULL));
    assert_int_equal(shorter->facts.length, 648 - 226);
    assert_int_equal(shorter->facts.information_bits, 324 - 226);
    assert_int_equal(thinner->facts.length, 648 - 142);
    assert_int_equal(thinner->facts.information_bits, 324);
    assert_true(shorter->graph->matrix->z == 27 && thinner->graph->matrix->z == 27);
    assert_true(count_delivered(plain, (channel_state){.snr_db = -0.5}, NULL, 0, 20) <= 2);
    assert_true(count_delivered(shorter, (channel_state){.snr_db = -0.5}, NULL, 0, 20) >= 18);
    assert_true(count_delivered(plain, (channel_state){.snr_db = 2}, NULL, 0, 20) >= 19);
    assert_true(count_delivered(thinner, (channel_state){.snr_db = 2}, NULL, 0, 20) <= 10);
    assert_int_equal(count_delivered(thinner, (channel_state){.snr_db = 7}, NULL, 0, 20), 20);
    code_destroy(plain);
    code_destroy(shorter);
    code_destroy(thinner);
}

// With every block column barred, all 24,000 checks would be past the encoder's dense limit.
static void a_long_code_may_be_shortened_in_every_column(void **state) {
    (void)state;
    char *path =
        scratch_file("stairs.qc", "6 3 8000\n1 20 300 0 -1 -1\n4000 5 66 0 0 -1\n7 888 9 -1 0 0\n");
    code *source =
        open_code((code_spec){.matrix = path, .shortened = "1,8001,16001,24001,32001,40001"});
    assert_int_equal(source->facts.information_bits, 24000 - 6);
    assert_int_equal(count_delivered(source, (channel_state){.snr_db = 8}, NULL, 0, 1), 1);
    code_destroy(source);
    free(path);
}

static void a_wrong_list_of_bits_is_refused(void **state) {
    (void)state;
    const char *const cases[][3] = {
        {"0-5", NULL, "names bit 0, but the matrix has bits 1 to 648"},
        {NULL, "640-649", "'shortened' names bit 649"},
        {"99999999999999999999999", NULL, "but the matrix has bits 1 to 648"},
        {"9-5", NULL, "write its first bit, then its last"},
        {"[1, 27]", NULL, "write [[1, 27]] for the range"},
        {"[[1, 2, 3]]", NULL, "takes bits and ranges"},
        {"[[1, 2]", NULL, "takes bits and ranges"},
        {"first", NULL, "takes bits and ranges"},
        {"1-10", "10-12", "both punctured and shortened"},
        {"1-648", NULL, "sends nothing"},
        {NULL, "1-600", "shorten fewer bits"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why;
        code_spec spec = wifi(cases[i][0], cases[i][1]);
        assert_null(code_open(&spec, &why));
        assert_contains(why.message, cases[i][2]);
    }
}

static void without_a_crc_the_checks_decide(void **state) {
    (void)state;
    code *source = open_code(
        (code_spec){.matrix = SOURCE_DIR "/tests/fuzz/seeds/hamming.alist", .no_crc = true});
    assert_int_equal(source->facts.payload_bits, 4);
    assert_int_equal(count_delivered(source, (channel_state){.snr_db = 15}, NULL, 0, 30), 30);
    code_destroy(source);

    code_spec spec = wifi(NULL, NULL);
    spec.no_crc = true;
    source = open_code(spec);
    assert_int_equal(source->facts.payload_bits, 324);
    assert_int_equal(count_delivered(source, (channel_state){.snr_db = 4}, NULL, 0, 5), 5);
    assert_int_equal(count_delivered(source, (channel_state){.snr_db = -3}, NULL, 0, 5), 0);
    codec *coder = codec_create(source, ALGORITHM_SUM_PRODUCT);
    codec_trial silence = trial_create(source, coder, 1);
    memset(silence.llr, 0, 648 * sizeof *silence.llr);
    assert_false(trial_decode(&silence));
    trial_release(&silence);
    codec_destroy(coder);
    code_destroy(source);
}

static void the_samples_of_version_2_keep_their_meaning(void **state) {
    (void)state;
    code_spec graph = wifi("600-640", "300-324");
    graph.no_crc = true;
    graph.extra_parity = 54;
    graph.seed = 1;
    const code_spec block = {.standard = STANDARD_NR,
                             .information_bits = 500,
                             .length = 1500,
                             .rv = 3,
                             .extra_parity = 128};
    const struct {
        code_spec spec;
        const char *path, *fingerprint;
    } samples[] = {
        {graph, SOURCE_DIR "/tests/samples/code-v2-graph.code", "cce8e8bff7073b2b94367f57e1db26c0"},
        {block, SOURCE_DIR "/tests/samples/code-v2-nr.code", "af9c89d3c954083327748c10f50d2f7b"}};
    char *path = scratch_path("saved.code");
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        code *made = open_code(samples[i].spec);
        assert_true(code_save(made, path, &(failure){0}));
        code *codes[] = {made, open_code((code_spec){.file = path}),
                         open_code((code_spec){.file = samples[i].path})};
        for (size_t j = 0; j < COUNT_OF(codes); j++) {
            assert_string_equal(codes[j]->facts.fingerprint, samples[i].fingerprint);
            code_destroy(codes[j]);
        }
    }
    free(path);
}

static void which_bits_are_sent_changes_the_fingerprint(void **state) {
    (void)state;
    const code_spec block = {.standard = STANDARD_NR, .information_bits = 100, .length = 3000};
    code_spec specs[] = {
        wifi("600", NULL), wifi("601", NULL), wifi(NULL, "5"), wifi(NULL, "6"), block, block};
    specs[5].rv = 2;
    for (size_t i = 0; i < COUNT_OF(specs); i += 2) {
        code *a = open_code(specs[i]), *b = open_code(specs[i + 1]);
        assert_string_not_equal(a->facts.fingerprint, b->facts.fingerprint);
        code_destroy(a);
        code_destroy(b);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_shortened_code_has_exactly_the_words_with_zeros_there),
        cmocka_unit_test(shortening_helps_and_puncturing_costs_and_the_circulants_stay),
        cmocka_unit_test(a_long_code_may_be_shortened_in_every_column),
        cmocka_unit_test(a_wrong_list_of_bits_is_refused),
        cmocka_unit_test(without_a_crc_the_checks_decide),
        cmocka_unit_test(the_samples_of_version_2_keep_their_meaning),
        cmocka_unit_test(which_bits_are_sent_changes_the_fingerprint),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
