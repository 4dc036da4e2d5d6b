// The small parts of the base library: failures, JSON, memory and the choice of kernel.
#include "base/cpu.h"
#include "base/json.h"
#include "base/memory.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

static void context_goes_before_a_failure_and_keeps_its_status(void **unused) {
    (void)unused;
    failure why;
    assert_false(fail_input(&why, "%d is odd", 3));
    assert_false(fail_within(&why, "a.csv:%d", 7));
    assert_string_equal(why.message, "a.csv:7: 3 is odd");
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_false(fail_run(&why, "%5000s", "long"));
    assert_false(fail_within(&why, "outer"));
    assert_int_equal(strlen(why.message), sizeof why.message - 1);
    assert_int_equal(why.status, STATUS_FAILED);
}

static void json_stays_valid_for_any_figure_and_name(void **unused) {
    (void)unused;
    json_t *list = json_pack("[ooooo]", json_figure(NAN), json_figure(-INFINITY), json_figure(0.25),
                             json_text("a\xff\"b"), json_text(NULL));
    char *text = json_format(list);
    json_t *again = json_loads(text, 0, NULL);
    json_t *expected = json_loads("[null, null, 0.25, \"a?\\\"b\", null]", 0, NULL);
    assert_true(json_equal(again, expected));
    json_decref(expected);
    json_decref(again);
    json_decref(list);
    free(text);
}

static void memory_is_aligned_padded_and_kept_as_it_grows(void **unused) {
    (void)unused;
    const uint8_t zeros[3 + 64] = {0};
    uint8_t *block = memory_aligned(3, 1);
    assert_int_equal((uintptr_t)block % 64, 0);
    assert_memory_equal(block, zeros, sizeof zeros);
    free(block);
    size_t *values = NULL, capacity = 0;
    for (size_t i = 0; i < 1000; i++) {
        values = memory_grow(values, i, &capacity, sizeof *values);
        values[i] = i;
    }
    for (size_t i = 0; i < 1000; i++)
        assert_int_equal(values[i], i);
    free(values);
}

static void a_kernel_can_be_forced_but_not_invented(void **unused) {
    (void)unused;
    failure why;
    setenv("BILAYER_KERNEL", "Portable", 1);
    assert_true(cpu_check_environment(&why));
    assert_int_equal(cpu_kernel(), KERNEL_PORTABLE);
    setenv("BILAYER_KERNEL", "mmx", 1);
    assert_false(cpu_check_environment(&why));
    assert_contains(why.message, "BILAYER_KERNEL=mmx does not run here");
    unsetenv("BILAYER_KERNEL");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(context_goes_before_a_failure_and_keeps_its_status),
        cmocka_unit_test(json_stays_valid_for_any_figure_and_name),
        cmocka_unit_test(memory_is_aligned_padded_and_kept_as_it_grows),
        cmocka_unit_test(a_kernel_can_be_forced_but_not_invented),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
