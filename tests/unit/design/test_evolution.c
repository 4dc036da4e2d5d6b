#include "support/testing.h"

#include "base/memory.h"
#include "design/evolution/density_kernel.h"
#include "design/evolution/evolution.h"
#include "design/evolution/stability.h"
#include "design/evolution/threshold.h"

#include "base/cpu.h"

#include <math.h>

// An independent, textbook density evolution: signed LLRs on a lattice, convolved directly.
enum { HALF = 160, LEVELS = 2 * HALF + 1 };
#define STEP 0.125

typedef struct {
    double mass[LEVELS];
} lattice;

typedef lattice (*lattice_product)(const lattice *left, const lattice *right);

static int saturate(int level) {
    return level < 0 ? 0 : level >= LEVELS ? LEVELS - 1 : level;
}

static lattice at_variable(const lattice *left, const lattice *right) {
    lattice sum = {0};
    for (int a = 0; a < LEVELS; a++)
        for (int b = 0; b < LEVELS; b++)
            sum.mass[saturate(a + b - HALF)] += left->mass[a] * right->mass[b];
    return sum;
}

static struct {
    int below;
    double above; // the share that goes to the next magnitude, which keeps the mean of tanh^2
} box_plus[HALF + 1][HALF + 1];
static double wrong_sign[HALF + 1];

static double reliability(int magnitude) {
    return pow(tanh(magnitude * STEP / 2), 2);
}

static int fill_box_plus(void **state) {
    (void)state;
    for (int a = 0; a <= HALF; a++) {
        wrong_sign[a] = 1 / (1 + exp(a * STEP));
        for (int b = 0; b <= HALF; b++) {
            double product = reliability(a) * reliability(b);
            int below = box_plus[a][b].below = (int)(2 * atanh(sqrt(product)) / STEP);
            box_plus[a][b].above =
                (product - reliability(below)) / (reliability(below + 1) - reliability(below));
        }
    }
    return 0;
}

static double magnitude_mass(const lattice *self, int magnitude) {
    return self->mass[HALF + magnitude] + (magnitude ? self->mass[HALF - magnitude] : 0);
}

static lattice at_check(const lattice *left, const lattice *right) {
    double magnitudes[HALF + 2] = {0};
    for (int a = 0; a <= HALF; a++)
        for (int b = 0; b <= HALF; b++) {
            double mass = magnitude_mass(left, a) * magnitude_mass(right, b);
            magnitudes[box_plus[a][b].below] += mass * (1 - box_plus[a][b].above);
            magnitudes[box_plus[a][b].below + 1] += mass * box_plus[a][b].above;
        }
    lattice out = {0};
    for (int a = 0; a <= HALF; a++) {
        out.mass[HALF + a] += magnitudes[a] * (1 - wrong_sign[a]);
        out.mass[HALF - a] += magnitudes[a] * wrong_sign[a];
    }
    return out;
}

static void normalise(lattice *self) {
    double sum = 0;
    for (int a = 0; a < LEVELS; a++)
        sum += self->mass[a];
    for (int a = 0; a < LEVELS; a++)
        self->mass[a] /= sum;
}

static lattice leaving(const node_set *nodes, unsigned type, const lattice *start,
                       const lattice *in, lattice_product product) {
    lattice out = {0};
    for (const node_class *node = nodes->classes; node < nodes->classes + nodes->count; node++) {
        lattice message = *start;
        for (unsigned from = 0; from < nodes->edge_types && node->degree[type]; from++)
            for (int edge = from == type; edge < node->degree[from]; edge++)
                message = product(&message, &in[from]);
        for (int a = 0; a < LEVELS; a++)
            out.mass[a] += node->share * node->degree[type] * message.mass[a];
    }
    normalise(&out);
    return out;
}

static double bhattacharyya(const lattice *self) {
    double sum = 0;
    for (int a = 0; a < LEVELS; a++)
        sum += self->mass[a] * exp(-(a - HALF) * STEP / 2);
    return sum;
}

static lattice gaussian_channel(double snr_db) {
    double mean = 2 * pow(10, snr_db / 10);
    lattice channel;
    for (int a = 0; a < LEVELS; a++)
        channel.mass[a] = exp(-pow((a - HALF) * STEP - mean, 2) / (4 * mean));
    normalise(&channel);
    return channel;
}

static ensemble *parse(const char *text) {
    failure why;
    ensemble *parsed = ensemble_parse("test", text, &why);
    assert_non_null(parsed);
    return parsed;
}

static void compare_with_lattice(const ensemble *code, unsigned mask, double snr_db) {
    graph_view graph = view_create(code, mask);
    trajectory path = {0};
    evolve_densities(&graph, snr_db, 1e-6, 7, &path);
    assert_int_equal(path.length, 8);
    lattice channel = gaussian_channel(snr_db), certain = {.mass[LEVELS - 1] = 1};
    lattice to_variables[2] = {{.mass[HALF] = 1}, {.mass[HALF] = 1}}, to_checks[2];
    for (size_t iteration = 0; iteration < path.length; iteration++) {
        for (unsigned type = 0; type < 2; type++)
            to_checks[type] = leaving(&graph.variables, type, &channel, to_variables, at_variable);
        for (unsigned type = 0; type < 2; type++) {
            to_variables[type] = leaving(&graph.checks, type, &certain, to_checks, at_check);
            assert_near(trajectory_to_variables(&path, iteration)[type].at[0],
                        bhattacharyya(&to_variables[type]), 5e-4);
        }
    }
    trajectory_release(&path);
    view_release(&graph);
}

static void agrees_with_direct_convolution_on_two_edge_types(void **state) {
    (void)state;
    ensemble *expurgated = parse("{version: 1, rho: {5: 0.4, 6: 0.6}, layers: {up: {kind: "
                                 "expurgated, rho: {1: 0.2, 3: 0.8}, lambda: {2: {0: 0.3, 1: 0.2}, "
                                 "4: {0: 0.2, 2: 0.3}}}}}");
    ensemble *lengthened =
        parse("{version: 1, lambda: {2: 0.4, 4: 0.6}, check_degree: 4, layers: "
              "{up: {kind: lengthened, lambda: {3: 1}, rho: {1: 0.5, 4: 0.5}}}}");
    compare_with_lattice(expurgated, 1, -2.5);
    compare_with_lattice(lengthened, 0, 1);
    ensemble_destroy(expurgated);
    ensemble_destroy(lengthened);
}

static void regular_ensembles_have_their_known_thresholds(void **state) {
    (void)state;
    static const struct {
        const char *text;
        double sigma;
    } known[] = {{"{version: 1, lambda: {3: 1}, check_degree: 6}", 0.8809},
                 {"{version: 1, lambda: {4: 1}, check_degree: 8}", 0.8376},
                 {"{version: 1, lambda: {3: 1}, check_degree: 4}", 1.2667}};
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        ensemble *code = parse(known[i].text);
        assert_near(threshold_of(code, 0).threshold_db, -20 * log10(known[i].sigma), 0.002);
        ensemble_destroy(code);
    }
}

static void splitting_an_edge_type_at_random_changes_nothing(void **state) {
    (void)state;
    ensemble *whole = parse("{version: 1, lambda: {2: 0.25, 3: 0.75}, check_degree: 3}");
    ensemble *split = parse("version: 1\n"
                            "variables: [{share: 0.333333, degrees: [2, 0]},"
                            " {share: 0.666667, degrees: [0, 3]}]\n"
                            "checks: [{share: 0.013889, degrees: [3, 0]},"
                            " {share: 0.125, degrees: [2, 1]}, {share: 0.375, degrees: [1, 2]},"
                            " {share: 0.375, degrees: [0, 3]}]");
    assert_near(threshold_of(split, 0).threshold_db, threshold_of(whole, 0).threshold_db, 0.0015);
    graph_view graph = view_create(split, 0);
    assert_near(stability_of(&graph).growth, 0.25 * 2, 1e-5); // lambda_2 rho'(1)
    view_release(&graph);
    ensemble_destroy(whole);
    ensemble_destroy(split);
}

static void extreme_snrs_give_plain_answers(void **state) {
    (void)state;
    failure why;
    ensemble *code = ensemble_open("B", &why);
    assert_non_null(code);
    graph_view graph = view_create(code, 0);
    assert_near(evolve_densities(&graph, 100, 1e-6, 100, NULL), 0, 0);
    assert_true(isinf(evolve_densities(&graph, -30, 1e-6, 100, NULL)));
    view_release(&graph);
    ensemble_destroy(code);
}

static void kernels_give_the_same_bits(void **state) {
    (void)state;
    if (!cpu_supports(KERNEL_AVX2))
        skip();
#ifdef __x86_64__
    const density_kernel *kernels[] = {&density_kernel_portable, &density_kernel_avx2};
    node_class classes[] = {{0.3, 0, {2, 0}}, {0.7, 0, {37, 5}}};
    node_set nodes = {classes, 2, 2};
    density rows[DENSITY_POINTS], out[2][4] = {0};
    for (int i = 0; i < DENSITY_POINTS; i++)
        rows[i] = density_of_channel(-20 + 0.5 * i);
    for (int k = 0; k < 2; k++) {
        kernels[k]->through_nodes(&nodes, rows, out[k]);
        kernels[k]->transform(rows, &rows[3], &out[k][2]);
        kernels[k]->measure_nodes(&nodes, rows, &rows[2], out[k][3].at);
    }
    assert_memory_equal(out[0], out[1], sizeof out[0]);
#endif
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_direct_convolution_on_two_edge_types),
        cmocka_unit_test(regular_ensembles_have_their_known_thresholds),
        cmocka_unit_test(splitting_an_edge_type_at_random_changes_nothing),
        cmocka_unit_test(extreme_snrs_give_plain_answers),
        cmocka_unit_test(kernels_give_the_same_bits),
    };
    return cmocka_run_group_tests(tests, fill_box_plus, NULL);
}
