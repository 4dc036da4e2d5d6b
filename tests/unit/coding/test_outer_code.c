// The CRC, the BCH code and their place in a frame.
#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/outer/bch.h"
#include "coding/outer/crc.h"
#include "coding/outer/gf2_remainder.h"
#include "coding/outer/outer_code.h"
#include "support/testing.h"

#include <string.h>

static uint8_t *random_bits(random_stream *random, size_t count) {
    uint8_t *bits = bits_create(count);
    random_fill(random_next(random), bits, bits_bytes(count));
    for (size_t i = count; i % 8; i++)
        bits_set(bits, i, false);
    return bits;
}

// Flips bits that still agree with `clean`.
static void damage(uint8_t *word, const uint8_t *clean, uint32_t length, unsigned errors,
                   random_stream *random) {
    while (errors) {
        uint32_t at = random_below(random, length);
        if (bits_get(word, at) == bits_get(clean, at)) {
            bits_flip(word, at);
            errors--;
        }
    }
}

static void crc_has_the_published_check_value(void **state) {
    (void)state;
    assert_int_equal(crc64("123456789", 9), UINT64_C(0x995dc9bbdf1939fa));
}

// Pencil-and-paper long division, in place: the remainder ends up after the `count` bits.
static void divide_by_hand(uint8_t *dividend, size_t count, const uint8_t *divisor,
                           unsigned degree) {
    for (size_t i = 0; i < count; i++)
        if (bits_get(dividend, i))
            bits_xor(dividend, i + 1, divisor, 0, degree);
}

static void every_kernel_divides_as_by_hand(void **state) {
    (void)state;
    random_stream random = {.key = 1};
    const unsigned degrees[] = {1, 20, 63, 64, 65, 128, 288, 442, 64 * GF2_REMAINDER_MAX_WORDS};
    for (size_t round = 0; round < 8 * COUNT_OF(degrees); round++) {
        unsigned degree = degrees[round % COUNT_OF(degrees)];
        size_t count = random_below(&random, 9000);
        uint8_t *divisor = random_bits(&random, degree), *start = random_bits(&random, degree);
        uint8_t *message = random_bits(&random, count), *paper = bits_create(count + degree);
        bits_copy(paper, 0, message, 0, count);
        bits_xor(paper, 0, start, 0, degree);
        divide_by_hand(paper, count, divisor, degree);
        uint64_t expected[GF2_REMAINDER_MAX_WORDS] = {0};
        bits_copy((uint8_t *)expected, 0, paper, count, degree);
        for (kernel_level kernel = 0; kernel < KERNEL_COUNT && cpu_supports(kernel); kernel++) {
            uint64_t remainder[GF2_REMAINDER_MAX_WORDS] = {0};
            memcpy(remainder, start, bits_bytes(degree));
            gf2_remainder *machine =
                gf2_remainder_create((const uint64_t *)divisor, degree, kernel);
            gf2_remainder_run(machine, message, count, remainder);
            assert_memory_equal(remainder, expected, sizeof expected);
            gf2_remainder_destroy(machine);
        }
        free(divisor);
        free(start);
        free(message);
        free(paper);
    }
}

static void check_bch(uint32_t length, unsigned strength, unsigned step, random_stream *random) {
    bch *outer = bch_create(length, strength);
    uint8_t *clean = random_bits(random, length), *word = bits_create(length);
    bch_encode(outer, clean);
    for (int errors = (int)strength; errors >= 0; errors -= (int)step) {
        memcpy(word, clean, bits_bytes(length));
        damage(word, clean, length, errors, random);
        assert_int_equal(bch_holds(outer, word), errors == 0);
        assert_int_equal(bch_correct(outer, word), errors);
        assert_memory_equal(word, clean, bits_bytes(length));
    }
    bits_flip(word, random_below(random, 2) ? 0 : length - 1);
    assert_int_equal(bch_correct(outer, word), 1);
    free(clean);
    free(word);
    bch_destroy(outer);
}

static void bch_corrects_up_to_its_strength_in_every_field(void **state) {
    (void)state;
    random_stream random = {.key = 2};
    for (uint32_t length = 7; bch_max_errors(length); length = 2 * length + 1)
        check_bch(length, bch_max_errors(length), length < 20000 ? 1 : 21, &random);
    check_bch(48320, 18, 1, &random);
    check_bch(65536, 26, 1, &random);
}

static void bch_past_its_strength_gives_up_or_finds_a_code_word(void **state) {
    (void)state;
    enum { LENGTH = 700, ROUNDS = 300 };
    random_stream random = {.key = 3};
    for (unsigned strength = 1; strength <= 12; strength++) {
        bch *outer = bch_create(LENGTH, strength);
        uint8_t *zeros = bits_create(LENGTH), *word = bits_create(LENGTH);
        for (unsigned round = 0; round < ROUNDS; round++) {
            unsigned errors = strength + 1 + round % 30;
            memset(word, 0, bits_bytes(LENGTH));
            damage(word, zeros, LENGTH, errors, &random);
            int changed = bch_correct(outer, word);
            if (changed < 0)
                assert_int_equal(bits_distance(word, zeros, LENGTH), errors);
            else
                assert_true(changed <= (int)strength && bch_holds(outer, word));
        }
        free(zeros);
        free(word);
        bch_destroy(outer);
    }
}

static void a_long_code_spends_just_under_half_a_percent(void **state) {
    (void)state;
    for (uint32_t length = 69888; length <= 101000; length += 997)
        for (uint32_t percent = 25; percent < 100; percent++) {
            uint32_t bits = length / 100 * percent + length % 8;
            outer_code_layout layout = outer_code_plan(bits, length, true);
            assert_true(bits - layout.payload_bits < 0.005 * length);
            assert_true(bits - layout.payload_bits + bch_bits_per_error(bits) + 8 > 0.005 * length);
        }
    assert_int_equal(outer_code_plan(48320, 70016, true).outer_errors, 18);
    assert_int_equal(outer_code_plan(700, 1000, true).outer_errors, 2);
    assert_int_equal(outer_code_plan(700000, 1000000, true).outer_errors, BCH_MAX_ERRORS);
    assert_int_equal(outer_code_plan(32400, 64800, false).outer_bits, 0);
}

static void the_crc_is_short_only_where_no_byte_would_fit(void **state) {
    (void)state;
    for (uint32_t bits = 1; bits < 3000; bits++) {
        outer_code_layout layout = outer_code_plan(bits, 3 * bits, true);
        assert_int_equal(layout.payload_bits + layout.crc_bits + layout.outer_bits, bits);
        assert_int_equal(layout.payload_bits % 8, 0);
        assert_int_equal(layout.payload_bits > 0, bits >= 16);
        assert_in_range(layout.crc_bits,
                        bits >= 56   ? OUTER_CRC_BITS
                        : bits >= 16 ? bits - 8
                                     : bits,
                        OUTER_CRC_BITS + 7);
    }
}

static void the_all_zero_word_never_passes(void **state) {
    (void)state;
    uint8_t *zeros = bits_create(400);
    for (uint32_t bits = 1; bits < 400; bits += 3) {
        outer_code *checks = outer_code_create(outer_code_plan(bits, 1000, true));
        assert_false(outer_code_accepts(checks, zeros));
        assert_int_equal(outer_code_correct(checks, zeros), 0);
        outer_code_destroy(checks);
    }
    free(zeros);
}

// With a strength of 2, the outer code often lands on a wrong word: the CRC must catch those.
static void a_guard_corrects_what_it_can_and_refuses_the_rest(void **state) {
    (void)state;
    enum { BITS = 704 };
    random_stream random = {.key = 4};
    outer_code_layout layout = outer_code_plan(BITS, 1000, true);
    outer_code *checks = outer_code_create(layout);
    uint8_t *payload = random_bits(&random, layout.payload_bits);
    uint8_t *clean = bits_create(BITS), *word = bits_create(BITS);
    outer_code_protect(checks, payload, clean);
    assert_true(outer_code_accepts(checks, clean) && outer_code_parity_holds(checks, clean));
    for (unsigned round = 0; round < 3000; round++) {
        unsigned errors = 1 + round % 6;
        memcpy(word, clean, bits_bytes(BITS));
        damage(word, clean, BITS, errors, &random);
        assert_int_equal(outer_code_accepts(checks, word),
                         bits_distance(word, clean, BITS - layout.outer_bits) == 0);
        assert_int_equal(outer_code_correct(checks, word),
                         errors <= layout.outer_errors ? errors : 0);
    }
    free(payload);
    free(clean);
    free(word);
    outer_code_destroy(checks);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(crc_has_the_published_check_value),
        cmocka_unit_test(every_kernel_divides_as_by_hand),
        cmocka_unit_test(bch_corrects_up_to_its_strength_in_every_field),
        cmocka_unit_test(bch_past_its_strength_gives_up_or_finds_a_code_word),
        cmocka_unit_test(a_long_code_spends_just_under_half_a_percent),
        cmocka_unit_test(the_crc_is_short_only_where_no_byte_would_fit),
        cmocka_unit_test(the_all_zero_word_never_passes),
        cmocka_unit_test(a_guard_corrects_what_it_can_and_refuses_the_rest),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
