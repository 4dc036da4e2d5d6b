#include "support/testing.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "coding/construct/evolve.h"
#include "coding/construct/gauss.h"
#include "coding/construct/refine.h"
#include "radio/capacity.h"

#include <math.h>

typedef struct {
    base_nodes nodes;
    base_graph base;
    random_stream random;
} sample_graph;

static int create_graph(void **state) {
    failure why;
    sample_graph *self = *state = NEW(sample_graph);
    ensemble *source = ensemble_open("C", &why);
    assert_non_null(source);
    self->nodes = base_nodes_create(source, 300);
    self->base = base_graph_create(&self->nodes, 32, &self->random);
    ensemble_destroy(source);
    return 0;
}

static int destroy_graph(void **state) {
    sample_graph *self = *state;
    qc_matrix_destroy(base_graph_finish(&self->base));
    base_nodes_release(&self->nodes);
    free(self);
    return 0;
}

static void the_tables_follow_the_channel_capacity(void **state) {
    (void)state;
    const gauss_tables *tables = gauss_tables_get();
    for (int db = -20; db <= 10; db++) {
        float snr = (float)exact_from_db(db), entropy = gauss_value(tables->entropy, snr);
        float reciprocal = gauss_value(tables->reciprocal, snr);
        assert_near(entropy, 1 - capacity_at_snr(db), 1e-4);
        assert_near(gauss_value(tables->entropy, reciprocal), 1 - entropy, 2e-4);
        assert_near(gauss_snr_of_entropy(entropy) / snr, 1, 0.035);
    }
}

static double predicted_change(const edge_profile *one, const edge_profile *two) {
    double gain = 0;
    for (int way = 0; way < 2; way++)
        for (int i = 0; i < EVOLVE_SAMPLES; i++)
            gain += (one->delay[way][i] - two->delay[way][i]) *
                    (one->entropy[way][i] - two->entropy[way][i]);
    return -gain;
}

// Over random swaps, the predicted change of the iterations correlates with the real one.
static void profiles_predict_swaps(void **state) {
    sample_graph *self = *state;
    base_graph *base = &self->base;
    construct_refine(base, &self->random);
    evolution *decoding = evolution_create(base, 0);
    edge_profile *profiles = NEW_ARRAY(edge_profile, base->type_start[self->nodes.edge_types]);
    double before = evolution_tune(decoding), product = 0, predicted_power = 0, real_power = 0;
    evolution_profile(decoding, profiles);
    for (int i = 0; i < 50; i++) {
        uint32_t a = base->by_type[random_below(&self->random, base->type_start[1])];
        uint32_t b = base->by_type[random_below(&self->random, base->type_start[1])];
        if (!base_graph_can_swap(base, a, b))
            continue;
        base_graph_swap(base, a, b);
        double real = evolution_run(decoding) / before - 1;
        double predicted = predicted_change(profiles + a, profiles + b);
        base_graph_swap(base, a, b);
        product += real * predicted;
        predicted_power += predicted * predicted;
        real_power += real * real;
    }
    assert_true(product / sqrt(predicted_power * real_power) > 0.5);
    free(profiles);
    evolution_destroy(decoding);
}

static void refining_shortens_decoding_and_keeps_degrees(void **state) {
    sample_graph *self = *state;
    base_graph *base = &self->base;
    evolution *receivers[] = {evolution_create(base, 0), evolution_create(base, 1)};
    double before[] = {evolution_tune(receivers[0]), evolution_tune(receivers[1])};
    construct_refine(base, &self->random);
    for (size_t i = 0; i < COUNT_OF(receivers); i++) {
        assert_true(isfinite(before[i]) && evolution_run(receivers[i]) < 0.9 * before[i]);
        evolution_destroy(receivers[i]);
    }
    for (unsigned type = 0; type < self->nodes.edge_types; type++) {
        uint32_t *degrees = NEW_ARRAY(uint32_t, base->matrix->columns);
        for (uint32_t i = base->type_start[type]; i < base->type_start[type + 1]; i++)
            degrees[base->matrix->edges[base->by_type[i]].column]++;
        for (uint32_t column = 0; column < base->matrix->columns; column++)
            assert_int_equal(degrees[column], self->nodes.columns.nodes[column].degree[type]);
        free(degrees);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tables_follow_the_channel_capacity),
        cmocka_unit_test_setup_teardown(profiles_predict_swaps, create_graph, destroy_graph),
        cmocka_unit_test_setup_teardown(refining_shortens_decoding_and_keeps_degrees, create_graph,
                                        destroy_graph),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
