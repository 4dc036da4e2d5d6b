#include "support/testing.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/encode/encoder.h"
#include "coding/encode/generator.h"

#include <string.h>

// Row degrees are drawn from `least` to `most`; a row may name a column twice.
static qc_matrix *random_matrix(uint32_t z, uint32_t rows, uint32_t columns, uint32_t least,
                                uint32_t most, random_stream *random) {
    qc_matrix *matrix = qc_matrix_create(z, rows, columns, (size_t)rows * most);
    uint32_t count = 0;
    for (uint32_t row = 0; row < rows; row++) {
        for (uint32_t i = least + random_below(random, most - least + 1); i; i--) {
            matrix->edges[count].column = random_below(random, columns);
            matrix->edges[count++].shift = random_below(random, z);
        }
        matrix->row_start[row + 1] = count;
    }
    return matrix;
}

// Plain Gaussian elimination on the expanded matrix.
static uint32_t dense_rank(const qc_matrix *matrix) {
    size_t z = matrix->z, bits = matrix->columns * z, stride = bits_bytes(bits);
    uint8_t *basis = bits_create(bits * stride * 8), *check = bits_create(bits);
    uint32_t rank = 0;
    for (size_t i = 0; i < matrix->rows * z; i++) {
        memset(check, 0, stride);
        for (uint32_t e = matrix->row_start[i / z]; e < matrix->row_start[i / z + 1]; e++)
            bits_flip(check, matrix->edges[e].column * z + (i + matrix->edges[e].shift) % z);
        for (size_t bit = 0; bit < bits; bit++) {
            if (!bits_get(check, bit))
                continue;
            if (!bits_get(basis + bit * stride, bit)) {
                memcpy(basis + bit * stride, check, stride);
                rank++;
            }
            bits_xor(check, 0, basis + bit * stride, 0, bits);
        }
    }
    free(basis);
    free(check);
    return rank;
}

// Encodes random information, checks the word, and returns it.
static uint8_t *encode_checked(const encoder *coder, const qc_matrix *matrix, uint8_t *information,
                               random_stream *random) {
    size_t count = encoder_information_bits(coder), checks = (size_t)matrix->rows * matrix->z;
    uint8_t *word = bits_create((size_t)matrix->columns * matrix->z);
    uint8_t *extracted = bits_create(count), *syndrome = bits_create(checks);
    for (size_t i = 0; i < count; i++)
        bits_set(information, i, random_below(random, 2));
    memset(word, 0xff, bits_bytes((size_t)matrix->columns * matrix->z));
    encoder_encode(coder, information, word);
    qc_matrix_syndrome(matrix, 0, matrix->rows, word, syndrome);
    for (size_t i = 0; i < bits_bytes(checks); i++)
        assert_int_equal(syndrome[i], 0);
    encoder_extract(coder, word, extracted);
    assert_memory_equal(extracted, information, bits_bytes(count));
    free(extracted);
    free(syndrome);
    return word;
}

static void any_matrix_encodes_at_its_true_rank(void **state) {
    (void)state;
    static const uint32_t sizes[] = {1, 2, 3, 7, 24, 32, 55, 56, 57, 64, 96, 113, 128, 192};
    random_stream random = {.key = 1};
    unsigned deficient = 0;
    for (unsigned round = 0; round < 20 * COUNT_OF(sizes); round++) {
        uint32_t z = sizes[round % COUNT_OF(sizes)], span = 4 + 100 / z;
        uint32_t rows = 1 + random_below(&random, span), columns = 1 + random_below(&random, span);
        qc_matrix *matrix = random_matrix(z, rows, columns + rows / 2, 0, 8, &random);
        failure why;
        encoder *coder = encoder_create(matrix, rows, NULL, &why);
        assert_non_null(coder);
        assert_int_equal(encoder_rank(coder), dense_rank(matrix));
        deficient += encoder_rank(coder) < rows * z;
        uint8_t *information = bits_create(encoder_information_bits(coder));
        free(encode_checked(coder, matrix, information, &random));
        free(information);
        encoder_destroy(coder);
        qc_matrix_destroy(matrix);
    }
    assert_true(deficient > 50);
}

// The first has a generator matrix of several stripes, and the second is too long for one.
static void long_matrices_without_circulants_encode(void **state) {
    (void)state;
    random_stream random = {.key = 2};
    for (uint32_t columns = 1403; columns < 3000; columns *= 2) {
        qc_matrix *matrix = random_matrix(1, columns / 2, columns, 5, 7, &random);
        failure why;
        encoder *coder = encoder_create(matrix, matrix->rows, NULL, &why);
        uint32_t count = encoder_information_bits(coder);
        assert_int_equal(generator_is_small(count, columns), columns == 1403);
        uint8_t *information = bits_create(count);
        free(encode_checked(coder, matrix, information, &random));
        free(information);
        encoder_destroy(coder);
        qc_matrix_destroy(matrix);
    }
}

// The last eight columns are a staircase, as in DVB-S2.
static void a_staircase_keeps_the_information_in_front(void **state) {
    (void)state;
    qc_matrix *matrix = qc_matrix_create(1, 8, 16, 40);
    uint32_t count = 0;
    for (uint32_t row = 0; row < 8; row++) {
        for (uint32_t i = 0; i < 3; i++)
            matrix->edges[count++].column = (row + i) % 8;
        for (uint32_t column = row ? row + 7 : 8; column <= row + 8; column++)
            matrix->edges[count++].column = column;
        matrix->row_start[row + 1] = count;
    }
    failure why;
    encoder *coder = encoder_create(matrix, 8, NULL, &why);
    uint8_t *information = bits_create(8);
    uint8_t *word = encode_checked(coder, matrix, information, &(random_stream){.key = 2});
    assert_int_equal(word[0], information[0]);
    free(word);
    free(information);
    encoder_destroy(coder);
    qc_matrix_destroy(matrix);
}

static void punctured_bits_become_parity(void **state) {
    (void)state;
    qc_matrix *matrix = qc_matrix_create(8, 1, 2, 2);
    matrix->edges[1] = (qc_edge){1, 3};
    matrix->row_start[1] = 2;
    for (unsigned sent = 0; sent < 2; sent++) {
        failure why;
        uint8_t roles[16];
        for (unsigned bit = 0; bit < 16; bit++)
            roles[bit] = bit / 8 == sent ? BIT_SENT : BIT_PUNCTURED;
        encoder *coder = encoder_create(matrix, 1, &(encoder_rules){.roles = roles}, &why);
        uint8_t *information = bits_create(8);
        uint8_t *word = encode_checked(coder, matrix, information, &(random_stream){.key = 3});
        assert_int_equal(word[sent], information[0]);
        assert_int_not_equal(word[!sent], information[0]);
        free(word);
        free(information);
        encoder_destroy(coder);
    }
    qc_matrix_destroy(matrix);
}

static void a_large_dense_part_is_refused(void **state) {
    (void)state;
    qc_matrix *matrix = random_matrix(1024, 100, 200, 60, 60, &(random_stream){.key = 4});
    failure why;
    assert_null(encoder_create(matrix, matrix->rows, NULL, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, "too dense to encode");
    assert_contains(why.message, "20480");
    qc_matrix_destroy(matrix);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_matrix_encodes_at_its_true_rank),
        cmocka_unit_test(long_matrices_without_circulants_encode),
        cmocka_unit_test(a_staircase_keeps_the_information_in_front),
        cmocka_unit_test(punctured_bits_become_parity),
        cmocka_unit_test(a_large_dense_part_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
