#include "support/testing.h"

#include "design/optimiser/linear_program.h"

#include <math.h>

// The most of 3x + 5y with x <= 4, y <= 6 and 3x + 2y <= `limit`.
static linear_program *textbook(double limit) {
    linear_program *program = program_create();
    size_t row = program_add_row(program, -INFINITY, limit);
    program_set(program, row, program_add_column(program, -3, 0, 4), 3);
    program_set(program, row, program_add_column(program, -5, 0, 6), 2);
    return program;
}

static void expect_optimum(linear_program *program) {
    assert_true(program_solve(program));
    assert_near(program_value(program, 0), 2, 1e-9);
    assert_near(program_value(program, 1), 6, 1e-9);
    program_destroy(program);
}

static void expect_failure(linear_program *program) {
    assert_false(program_solve(program));
    program_destroy(program);
}

static void finds_the_optimum(void **state) {
    (void)state;
    expect_optimum(textbook(18));
}

static void a_deferred_column_enters_when_it_pays(void **state) {
    (void)state;
    linear_program *program = textbook(18);
    program_defer(program, 1);
    expect_optimum(program);
}

static void no_optimum_is_a_plain_failure(void **state) {
    (void)state;
    expect_failure(textbook(-1));
    linear_program *unbounded = textbook(18);
    program_add_column(unbounded, -1, 0, INFINITY);
    expect_failure(unbounded);
}

static void bad_numbers_never_reach_glpk(void **state) {
    (void)state;
    expect_failure(textbook(NAN));
    linear_program *program = textbook(18);
    program_set_cost(program, 0, INFINITY);
    expect_failure(program);
    program = textbook(18);
    program_set(program, program_add_row(program, 0, 1), 0, NAN);
    expect_failure(program);
    program = textbook(18);
    program_set_bounds(program, 0, 2, 1);
    expect_failure(program);
}

// Left alone, GLPK aborts the process on each of these.
static void an_error_in_glpk_is_survived(void **state) {
    (void)state;
    linear_program *entry_twice = textbook(18);
    program_set(entry_twice, 0, 0, 1);
    expect_failure(entry_twice);
    expect_failure(program_create());
    expect_optimum(textbook(18));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_optimum),
        cmocka_unit_test(a_deferred_column_enters_when_it_pays),
        cmocka_unit_test(no_optimum_is_a_plain_failure),
        cmocka_unit_test(bad_numbers_never_reach_glpk),
        cmocka_unit_test(an_error_in_glpk_is_survived),
    };
    int failures = cmocka_run_group_tests(tests, NULL, NULL);
    program_leave_thread();
    return failures;
}
