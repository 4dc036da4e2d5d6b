#include "base/numeric/random.h"
#include "support/testing.h"

#include <math.h>

// Key 0 scrambles to 0, so its stream is SplitMix64's from the seed 0.
static void stream_zero_is_splitmix64(void **unused) {
    (void)unused;
    random_stream stream = {0, 0};
    assert_int_equal(random_next(&stream), 0xe220a8397b1dcdaf);
    assert_int_equal(random_next(&stream), 0x6e789e6aa1b965f4);
    assert_int_equal(random_at(0, 2), 0x06c45d188009454f);
}

// Users' stored seeds depend on these values: they may never change.
static void keys_are_the_released_values(void **unused) {
    (void)unused;
    assert_int_equal(random_at(1, 2), 0x70335fc3daf3d8a7);
    assert_int_equal(random_named(1, "destination"), 0x130d700ab7a20f4a);
}

static void units_are_never_zero_or_one(void **unused) {
    (void)unused;
    assert_true(random_unit(0) > 0 && random_unit(UINT64_MAX) < 1);
    assert_near(random_unit(UINT64_C(1) << 63), 0.5, 1e-15);
}

// Within 4.5 standard errors.
static void bounded_draws_are_uniform(void **unused) {
    (void)unused;
    enum { LIMIT = 7, EACH = 10000 };
    unsigned counts[LIMIT] = {0};
    random_stream stream = {5, 0};
    for (int i = 0; i < LIMIT * EACH; i++)
        counts[random_below(&stream, LIMIT)]++;
    for (int i = 0; i < LIMIT; i++)
        assert_near(counts[i], EACH, 4.5 * sqrt(EACH));
}

static void a_short_fill_is_the_start_of_a_long_one(void **unused) {
    (void)unused;
    uint64_t whole[3] = {random_at(9, 0), random_at(9, 1), random_at(9, 2)};
    for (size_t size = 0; size < sizeof whole; size++) {
        uint8_t part[sizeof whole] = {0};
        random_fill(9, part, size);
        assert_memory_equal(part, whole, size);
        assert_int_equal(part[size], 0);
    }
}

static void a_digest_depends_on_every_bit_the_size_and_the_key(void **unused) {
    (void)unused;
    uint8_t bytes[21] = {0};
    uint64_t digest = random_digest(1, bytes, sizeof bytes);
    for (size_t bit = 0; bit < 8 * sizeof bytes; bit++) {
        bytes[bit / 8] = (uint8_t)(1 << bit % 8);
        assert_int_not_equal(random_digest(1, bytes, sizeof bytes), digest);
        bytes[bit / 8] = 0;
    }
    assert_int_not_equal(random_digest(1, bytes, sizeof bytes - 1), digest);
    assert_int_not_equal(random_digest(2, bytes, sizeof bytes), digest);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stream_zero_is_splitmix64),
        cmocka_unit_test(keys_are_the_released_values),
        cmocka_unit_test(units_are_never_zero_or_one),
        cmocka_unit_test(bounded_draws_are_uniform),
        cmocka_unit_test(a_short_fill_is_the_start_of_a_long_one),
        cmocka_unit_test(a_digest_depends_on_every_bit_the_size_and_the_key),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
