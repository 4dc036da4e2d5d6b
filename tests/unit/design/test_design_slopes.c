// The optimisers' linear models, against what really happens after a small step.
#include "support/testing.h"

#include "design/evolution/stability.h"
#include "design/optimiser/draft.h"
#include "design/optimiser/sensitivity.h"

#include <math.h>
#include <stdlib.h>

#define SNR_DB 2.7
#define STEP 0.01

// Part of the way between two ensembles with the same classes.
static ensemble *with_shares(double part) {
    static const char *const texts[] = {
        "{version: 1, variables: [{share: 0.4, degrees: [2, 0]}, {share: 0.4, degrees: [3, 1]},"
        " {share: 0.2, degrees: [8, 4]}], layers: {up: {kind: expurgated}}, checks:"
        " [{share: 0.15, degrees: [11, 0]}, {share: 0.15, degrees: [13, 0]},"
        " {share: 0.2, degrees: [0, 6], layer: up}]}",
        "{version: 1, variables: [{share: 0.5, degrees: [2, 0]}, {share: 0.3, degrees: [3, 1]},"
        " {share: 0.2, degrees: [8, 4]}], layers: {up: {kind: expurgated}}, checks:"
        " [{share: 0.2, degrees: [11, 0]}, {share: 0.1, degrees: [13, 0]},"
        " {share: 0.1833333, degrees: [0, 6], layer: up}]}"};
    failure why;
    ensemble *from = ensemble_parse("test", texts[0], &why),
             *to = ensemble_parse("test", texts[1], &why);
    assert_non_null(from);
    assert_non_null(to);
    ensemble *blend = draft_blend(from, to, part);
    ensemble_destroy(from);
    ensemble_destroy(to);
    return blend;
}

typedef struct {
    ensemble *before, *after;
    graph_view graph, moved;
} step;

static int take_step(void **state) {
    static step taken;
    taken.before = with_shares(0);
    taken.after = with_shares(STEP);
    taken.graph = view_create(taken.before, 1);
    taken.moved = view_create(taken.after, 1);
    *state = &taken;
    return 0;
}

static int release_step(void **state) {
    step *taken = *state;
    view_release(&taken->graph);
    view_release(&taken->moved);
    ensemble_destroy(taken->before);
    ensemble_destroy(taken->after);
    return 0;
}

static double along(const step *taken, const double *slopes) {
    double change = 0;
    for (size_t i = 0; i < draft_size(taken->before); i++)
        change += slopes[i] *
                  (draft_class(taken->after, i)->share - draft_class(taken->before, i)->share);
    return change;
}

static void stability_slopes_predict_the_growth(void **state) {
    const step *taken = *state;
    stability before = stability_of(&taken->graph), after = stability_of(&taken->moved);
    double *slopes = stability_slopes(&before, &taken->graph);
    assert_near(along(taken, slopes) / log(after.growth / before.growth), 1, 0.01);
    free(slopes);
}

// The model takes decoding as smooth, so it is only near.
static void speeds_predict_the_iterations(void **state) {
    const step *taken = *state;
    trajectory path = {0};
    double iterations = evolve_densities(&taken->graph, SNR_DB, 1e-5, 1000, &path);
    assert_true(isfinite(iterations));
    sensitivity speeds = sensitivity_of(&taken->graph, SNR_DB, &path);
    double by_shares = 0, by_snr = 0, snr_step_db = 0.002;
    for (const trajectory_part *part = speeds.stretches; part < speeds.stretches + speeds.count;
         part++) {
        by_shares += part->iterations / (1 + along(taken, part->by_share)) - part->iterations;
        by_snr += part->iterations / (1 + part->by_snr_db * snr_step_db) - part->iterations;
    }
    double moved = evolve_densities(&taken->moved, SNR_DB, 1e-5, 1000, NULL);
    double louder = evolve_densities(&taken->graph, SNR_DB + snr_step_db, 1e-5, 1000, NULL);
    assert_near(by_shares / (moved - iterations), 1, 0.1);
    assert_near(by_snr / (louder - iterations), 1, 0.1);
    sensitivity_release(&speeds);
    trajectory_release(&path);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stability_slopes_predict_the_growth),
        cmocka_unit_test(speeds_predict_the_iterations),
    };
    return cmocka_run_group_tests(tests, take_step, release_step);
}
