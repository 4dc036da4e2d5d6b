#include "support/testing.h"

#include "base/memory.h"
#include "base/numeric/random.h"
#include "coding/construct/construct.h"
#include "coding/construct/nodes.h"
#include "coding/matrix/column_index.h"
#include "coding/matrix/girth.h"

static ensemble *open_ensemble(const char *name) {
    failure why;
    ensemble *opened = ensemble_open(name, &why);
    assert_non_null(opened);
    return opened;
}

// Takes the ensemble.
static code_graph *build(ensemble *source, uint32_t length, uint64_t seed) {
    failure why;
    assert_non_null(source);
    code_graph *graph = construct_code(source, length, seed, &why);
    assert_non_null(graph);
    ensemble_destroy(source);
    return graph;
}

static uint64_t add_matrix(uint64_t digest, const qc_matrix *matrix) {
    digest = random_at(digest, matrix->z);
    for (uint32_t row = 0; row < matrix->rows; row++)
        for (uint32_t e = matrix->row_start[row]; e < matrix->row_start[row + 1]; e++)
            digest =
                random_at(random_at(digest + row, matrix->edges[e].column), matrix->edges[e].shift);
    return digest;
}

// Takes the graph.
static uint64_t add_graph(uint64_t digest, code_graph *graph) {
    digest = add_matrix(digest, graph->matrix);
    for (unsigned i = 0; i < graph->layer_count; i++)
        if (graph->layers[i].syndrome_code)
            digest = add_matrix(digest, graph->layers[i].syndrome_code);
    code_graph_destroy(graph);
    return digest;
}

// A failure means that codes change: peers of two versions will refuse each other, and the
// measured error rates are out of date. If that is meant, copy the new digest into construct.h.
static void the_version_is_the_digest_of_sample_codes(void **state) {
    (void)state;
    uint64_t digest = add_graph(0, build(open_ensemble("A"), 100000, 1));
    digest = add_graph(digest, build(open_ensemble("B"), 20000, 2));
    digest = add_graph(digest, build(open_ensemble("AE"), 1000, 3));
    assert_int_equal(digest >> 33, CONSTRUCT_VERSION);
}

static void the_seed_picks_the_code(void **state) {
    (void)state;
    uint64_t first = add_graph(0, build(open_ensemble("F"), 1000, 1));
    assert_int_equal(add_graph(0, build(open_ensemble("F"), 1000, 1)), first);
    assert_int_not_equal(add_graph(0, build(open_ensemble("F"), 1000, 2)), first);
}

static void rounding_keeps_the_rates_of_the_paper(void **state) {
    (void)state;
    static const struct {
        const char *name;
        uint32_t columns; // at the paper's length
        double low, high;
    } codes[] = {{"A", 781, 0.6363, 0.7000}, {"B", 1094, 0.2871, 0.8932},
                 {"C", 781, 0.2753, 0.3856}, {"D", 1094, 0.2871, 0.3843},
                 {"E", 781, 0.4618, 0.7000}, {"F", 1094, 0.4877, 0.6906}};
    for (size_t i = 0; i < COUNT_OF(codes); i++) {
        ensemble *source = open_ensemble(codes[i].name);
        base_nodes nodes = base_nodes_create(source, codes[i].columns);
        assert_near(1 - (double)nodes.rows.layer_size[0] / nodes.columns.count, codes[i].high,
                    0.002);
        assert_near(1 - (double)nodes.rows.count / nodes.columns.layer_size[0], codes[i].low,
                    0.002);
        base_nodes_release(&nodes);
        ensemble_destroy(source);
    }
}

static void spare_checks_never_pass_their_share(void **state) {
    (void)state;
    ensemble *source = open_ensemble("B");
    double exact = 1 - ensemble_rate(source, 0);
    for (uint32_t columns = 500; columns < 1400; columns += 37) {
        base_nodes nodes = base_nodes_create(source, columns);
        assert_true(nodes.rows.count <= (exact + source->spare_checks) * columns);
        assert_true(nodes.rows.count + 1 > (exact + source->spare_checks) * columns);
        base_nodes_release(&nodes);
    }
    ensemble_destroy(source);
}

static void check_built_in(ensemble *source) {
    double rate = ensemble_rate(source, 0);
    unsigned layers = source->layer_count;
    code_graph *graph = build(source, 2000, 1);
    const qc_matrix *matrix = graph->matrix;
    assert_near(matrix->columns * matrix->z, 2000, matrix->z / 2.0);
    assert_near(1 - (double)graph->base_rows / matrix->columns, rate, 0.005);
    assert_int_equal(graph->layer_count, layers);
    column_index index = column_index_create(matrix, graph->base_rows);
    for (uint32_t column = 0; column < matrix->columns; column++) {
        assert_true(column_index_degree(&index, column) >= 1);
        for (uint32_t i = index.start[column] + 1; i < index.start[column + 1]; i++)
            assert_int_not_equal(index.row_of[index.edges[i - 1]], index.row_of[index.edges[i]]);
    }
    column_index_release(&index);
    code_graph_destroy(graph);
}

static void every_built_in_gives_a_short_code(void **state) {
    (void)state;
    size_t count = 0;
    for (ensemble *source; (source = ensemble_open_built_in(count)); count++)
        check_built_in(source);
    assert_true(count >= 7);
}

static void a_regular_code_is_regular_and_has_no_4_cycle(void **state) {
    (void)state;
    failure why;
    const char *text = "version: 1\nlambda: {3: 1}\ncheck_degree: 6\n";
    code_graph *graph = build(ensemble_parse("regular", text, &why), 4096, 1);
    const qc_matrix *matrix = graph->matrix;
    assert_int_equal(matrix->z, 32);
    column_index index = column_index_create(matrix, matrix->rows);
    for (uint32_t column = 0; column < matrix->columns; column++)
        assert_int_equal(column_index_degree(&index, column), 3);
    for (uint32_t row = 0; row < matrix->rows; row++)
        assert_int_equal(qc_matrix_degree(matrix, row), 6);
    assert_true(girth_of(matrix, matrix->rows) >= 8);
    column_index_release(&index);
    code_graph_destroy(graph);
}

static void degrees_beyond_the_rows_are_cut(void **state) {
    (void)state;
    failure why;
    const char *text = "version: 1\nlambda: {2: 0.1, 900: 0.9}\ncheck_degree: 40\n";
    code_graph *graph = build(ensemble_parse("crowded", text, &why), 500, 1);
    assert_int_equal(graph->matrix->z, 1);
    column_index index = column_index_create(graph->matrix, graph->base_rows);
    assert_in_range(column_index_degree(&index, 499), 50, graph->base_rows);
    column_index_release(&index);
    code_graph_destroy(graph);
}

static void lengths_out_of_range_are_refused(void **state) {
    (void)state;
    failure why;
    ensemble *source = open_ensemble("A");
    assert_null(construct_code(source, CONSTRUCT_MIN_LENGTH - 1, 1, &why));
    assert_null(construct_code(source, CONSTRUCT_MAX_LENGTH + 1, 1, &why));
    assert_contains(why.message, "from 500 to 2000000 bits");
    ensemble_destroy(source);
}

static void an_extra_layer_leaves_the_base_alone(void **state) {
    (void)state;
    failure why;
    code_graph *graph = build(open_ensemble("F"), 2000, 1);
    qc_matrix *matrix = graph->matrix;
    uint64_t before = add_matrix(0, matrix);
    assert_false(construct_extra_layer(graph, 5000, 1, &why));
    assert_true(construct_extra_layer(graph, 10 * matrix->z + 1, 1, &why));
    assert_int_equal(graph->layers[1].count, 11);
    assert_int_equal(matrix->rows, graph->base_rows + 11);
    matrix->rows = graph->base_rows;
    assert_int_equal(add_matrix(0, matrix), before);
    code_graph_destroy(graph);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_version_is_the_digest_of_sample_codes),
        cmocka_unit_test(the_seed_picks_the_code),
        cmocka_unit_test(rounding_keeps_the_rates_of_the_paper),
        cmocka_unit_test(spare_checks_never_pass_their_share),
        cmocka_unit_test(every_built_in_gives_a_short_code),
        cmocka_unit_test(a_regular_code_is_regular_and_has_no_4_cycle),
        cmocka_unit_test(degrees_beyond_the_rows_are_cut),
        cmocka_unit_test(lengths_out_of_range_are_refused),
        cmocka_unit_test(an_extra_layer_leaves_the_base_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
