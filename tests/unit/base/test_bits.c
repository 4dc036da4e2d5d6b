#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "support/testing.h"

// Unpadded, so that the sanitizers see any byte touched outside the range.
static uint8_t *random_bits(uint64_t key, size_t count) {
    uint8_t *bits = NEW_ARRAY(uint8_t, bits_bytes(count));
    random_fill(key, bits, bits_bytes(count));
    return bits;
}

static void bit_zero_is_the_lowest_of_the_first_byte(void **unused) {
    (void)unused;
    uint8_t *bits = bits_create(17);
    bits_set(bits, 0, true);
    bits_set(bits, 0, true);
    bits_flip(bits, 9);
    bits_flip(bits, 16);
    bits_set(bits, 16, false);
    assert_memory_equal(bits, "\1\2\0", bits_bytes(17));
    assert_true(bits_get(bits, 9) && !bits_get(bits, 8));
    free(bits);
}

static void check_ranges(size_t to_index, size_t from_index, size_t count) {
    size_t end = to_index + count;
    uint8_t *from = random_bits(count, from_index + count), *old = random_bits(1000, end);
    uint8_t *copied = random_bits(1000, end), *summed = random_bits(1000, end);
    bits_copy(copied, to_index, from, from_index, count);
    bits_xor(summed, to_index, from, from_index, count);
    for (size_t i = 0; i < 8 * bits_bytes(end); i++) {
        bool inside = i >= to_index && i < end;
        bool source = inside && bits_get(from, from_index + i - to_index);
        assert_int_equal(bits_get(copied, i), inside ? source : bits_get(old, i));
        assert_int_equal(bits_get(summed, i), bits_get(old, i) ^ source);
    }
    free(from), free(old), free(copied), free(summed);
}

static void copy_and_xor_hold_at_every_alignment(void **unused) {
    (void)unused;
    const size_t counts[] = {0, 1, 7, 8, 9, 63, 64, 65, 71, 128, 200, 777};
    for (size_t i = 0; i < COUNT_OF(counts); i++)
        for (size_t to_index = 0; to_index < 10; to_index++)
            for (size_t from_index = 0; from_index < 10; from_index++)
                check_ranges(to_index, from_index, counts[i]);
}

static void distance_counts_only_the_first_bits(void **unused) {
    (void)unused;
    enum { COUNT = 600 };
    uint8_t *a = random_bits(1, COUNT), *b = random_bits(2, COUNT);
    for (size_t count = 0, expected = 0; count < COUNT; count++) {
        assert_int_equal(bits_distance(a, b, count), expected);
        expected += bits_get(a, count) != bits_get(b, count);
    }
    free(a), free(b);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(bit_zero_is_the_lowest_of_the_first_byte),
        cmocka_unit_test(copy_and_xor_hold_at_every_alignment),
        cmocka_unit_test(distance_counts_only_the_first_bits),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
