#include "support/testing.h"

#include "base/memory.h"
#include "coding/ensemble/ensemble.h"

#include <math.h>

static ensemble *open_or_fail(const char *name) {
    failure why = {0};
    ensemble *opened = ensemble_open(name, &why);
    assert_string_equal(why.message, "");
    assert_non_null(opened);
    return opened;
}

static void papers_codes_have_their_tables_rates(void **state) {
    (void)state;
    static const struct {
        const char *name, *kind;
        double low, high;
    } codes[] = {{"a", "expurgated", 0.6363, 0.7000}, {"B", "lengthened", 0.2871, 0.8932},
                 {"C", "expurgated", 0.2753, 0.3856}, {"D", "lengthened", 0.2871, 0.3843},
                 {"E", "expurgated", 0.4618, 0.7000}, {"F", "lengthened", 0.4877, 0.6906}};
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        ensemble *code = open_or_fail(codes[i].name);
        assert_string_equal(ensemble_kind_name(code), codes[i].kind);
        assert_near(ensemble_rate(code, 0), codes[i].high, 2e-4);
        assert_near(ensemble_rate(code, 1), codes[i].low, 2e-4);
        ensemble_destroy(code);
    }
}

static void two_layers_share_one_base(void **state) {
    (void)state;
    ensemble *code = open_or_fail("ae");
    assert_string_equal(code->name, "AE");
    assert_string_equal(code->layers[1].name, "E");
    assert_near(ensemble_rate(code, 1), 0.6363, 2e-4);
    assert_near(ensemble_rate(code, 2), 0.4618, 2e-4);
    assert_near(ensemble_rate(code, 3), 0.6363 + 0.4618 - 0.7, 4e-4);
    ensemble_destroy(code);
}

static void every_built_in_balances_and_states_thresholds(void **state) {
    (void)state;
    size_t count = 0;
    for (ensemble *code; (code = ensemble_open_built_in(count)); count++) {
        assert_true(ensemble_is_built_in(code->name));
        assert_true(isfinite(code->threshold_db));
        assert_int_equal(code->ladder.iterations, LADDER_DEFAULT_ITERATIONS);
        for (unsigned i = 0; i < code->layer_count; i++)
            assert_true(code->layers[i].threshold_db < code->threshold_db);
        for (unsigned type = 0; type < code->edge_types; type++)
            assert_near(classes_sockets(code->variables, code->variable_count, type),
                        classes_sockets(code->checks, code->check_count, type), 2e-4);
        ensemble_destroy(code);
    }
    assert_true(count >= 7);
}

static void samples_of_version_1_open(void **state) {
    (void)state;
    ensemble *paper = open_or_fail(SOURCE_DIR "/tests/samples/ensemble-v1-distributions.yaml");
    assert_near(ensemble_rate(paper, 1), 0.375, 1e-4);
    assert_true(isnan(paper->layers[0].threshold_db));
    ensemble *classes = open_or_fail(SOURCE_DIR "/tests/samples/ensemble-v1-classes.yaml");
    assert_string_equal(ensemble_kind_name(classes), "mixed");
    assert_near(ensemble_rate(classes, 3), 1.0 / 3, 1e-12);
    ensemble_destroy(paper);
    ensemble_destroy(classes);
}

static void rounded_shares_are_normalised(void **state) {
    (void)state;
    failure why;
    ensemble *code = ensemble_parse("x", "{version: 1, lambda: {3: 0.9999}, rho: {6: 1}}", &why);
    assert_non_null(code);
    assert_near(code->variables[0].share, 1, 1e-12);
    assert_near(ensemble_rate(code, 0), 0.5, 1e-12);
    ensemble_destroy(code);
}

#define REGULAR "version: 1\nlambda: {3: 1}\ncheck_degree: 6\n"
#define LAYER REGULAR "layers:\n  up: {kind: expurgated, check_degree: 4, "
#define CLASSES "version: 1\nchecks: [{share: 0.5, degrees: [6]}]\nvariables: "

static void faults_are_named_with_their_line(void **state) {
    (void)state;
    static const char *const cases[][2] = {
        {"", "this is not an ensemble"},
        {"lambda: {3: 1}", "add 'version: 1'"},
        {"version: 2\nnew: 1", "x:1: this bilayer reads ensembles of version 1"},
        {"version: 1\nnodes: {}", "this is a topology"},
        {"version: 1\ncheck_degree: 6\nlambda: {3: 0.9}", "x:3: lambda sums to 0.9"},
        {"version: 1\ncheck_degree: 6\nlambda: {2: 0,5, 3: 0,6}", "decimal comma"},
        {"version: 1\ncheck_degree: 6\nlambda: {3: 0.5, 03: 0.5}", "given twice"},
        {"version: 1\ncheck_degree: 6\nlambda: {1: 1}", "from 2 to 1000"},
        {"version: 1\ncheck_degree: 3\nlambda: {3: 1}", "no fewer checks than bits"},
        {"version: 1\nlamda: {3: 1}", "lambda"},
        {REGULAR "rho: {6: 1}", "x:4: give exactly one"},
        {REGULAR "rate: 0.6", "x:4: the stated rate is 0.6, but the degrees give 0.5000"},
        {REGULAR "spare_checks: 0.5", "x:4: spare_checks"},
        {REGULAR "ladder: {}", "x:4: a ladder needs 'corrections'"},
        {REGULAR "ladder: {corrections: [0, 0]}", "a list of 5 numbers"},
        {REGULAR "ladder: {corrections: [0, 0, 0, 0, 2]}", "from -0.5 to 0.5"},
        {REGULAR "ladder: {iterations: 5, corrections: [0, 0, 0, 0, 0]}", "from 10 to 1000"},
        {LAYER "eta: 0.8, lambda: {3: {1: 1}}}", "x:5: the stated eta is 0.8, but the degrees"},
        {LAYER "lambda: {4: {1: 1}}}", "same lower graph"},
        {LAYER "lambda: {3: {0: 1}}}", "has no edge"},
        {LAYER "lambda: {3: 1}}", "upper degrees"},
        {REGULAR "layers: {up: {check_degree: 4}}", "needs 'kind"},
        {REGULAR "layers: {'a b': {}}", "a layer's name"},
        {CLASSES "[{share: 0.9, degrees: [3]}]", "sum to 0.9"},
        {CLASSES "[{share: 1, degrees: [4]}]", "4 sockets per bit at the variables and 3"},
        {CLASSES "[{share: 1, degrees: [3, 0]}]", "one for every edge type"},
        {CLASSES "[{share: 1, degrees: [3], layer: up}]", "no layer 'up'"},
        {CLASSES "[{share: 0.5, degrees: [1]}, {share: 0.5, degrees: [5]}]", "at least 2"},
        {CLASSES "[{share: 1, degrees: [3]}]\nlayers: {up: {kind: lengthened}}", "is empty"},
        {CLASSES "[{share: 0.5, degrees: [3]}, {share: 0.5, degrees: [3], layer: up}]\n"
                 "layers: {up: {kind: lengthened}}",
         "two layers"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why = {0};
        assert_null(ensemble_parse("x", cases[i][0], &why));
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        assert_contains(why.message, cases[i][1]);
    }
}

static void an_unknown_name_lists_the_built_ins(void **state) {
    (void)state;
    failure why;
    assert_null(ensemble_open("G", &why));
    assert_contains(why.message, "A, AE, B");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(papers_codes_have_their_tables_rates),
        cmocka_unit_test(two_layers_share_one_base),
        cmocka_unit_test(every_built_in_balances_and_states_thresholds),
        cmocka_unit_test(samples_of_version_1_open),
        cmocka_unit_test(rounded_shares_are_normalised),
        cmocka_unit_test(faults_are_named_with_their_line),
        cmocka_unit_test(an_unknown_name_lists_the_built_ins),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
