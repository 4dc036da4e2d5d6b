#include "design/optimiser/sensitivity.h"

#include "base/memory.h"

#define SNR_STEP_DB 1e-3

// The entropy that each class contributes at one iteration, and the whole graph's slope by SNR.
typedef struct {
    double *of_class;
    double by_snr_db;
} entropies;

static double joint_entropy(const density *to_check, const density *to_variable) {
    density both = density_product(to_check, to_variable);
    return density_dot(&density_weights()->entropy, &both);
}

static void add_per_socket(const node_set *nodes, const double *per_socket, double *sums) {
    for (size_t i = 0; i < nodes->count; i++)
        for (unsigned type = 0; type < nodes->edge_types; type++)
            sums[i] += nodes->classes[i].degree[type] * per_socket[type];
}

static double slope_by_snr(const graph_view *graph, double snr_db, const density *to_variables) {
    density weights = density_of_channel(snr_db + SNR_STEP_DB / 2);
    density below = density_of_channel(snr_db - SNR_STEP_DB / 2);
    for (int i = 0; i < DENSITY_POINTS; i++)
        weights.at[i] = (weights.at[i] - below.at[i]) * density_weights()->entropy.at[i];
    double slope = 0;
    for (size_t i = 0; i < graph->variables.count; i++) {
        node_set one = {&graph->variables.classes[i], 1, graph->edge_types};
        double change = 0;
        if (one.classes->share > 0)
            density_measure_nodes(&one, to_variables, &weights, &change);
        slope += one.classes->share * change / SNR_STEP_DB;
    }
    return slope;
}

static entropies entropies_at(const graph_view *graph, double snr_db, const trajectory *path,
                              size_t iteration) {
    const density *to_checks = trajectory_to_checks(path, iteration);
    const density *to_variables = trajectory_to_variables(path, iteration);
    entropies self = {NEW_ARRAY(double, graph->variables.count + graph->checks.count),
                      slope_by_snr(graph, snr_db, to_variables)};
    density channel = density_of_channel(snr_db), moments[MAX_EDGE_TYPES];
    double of_edge[MAX_EDGE_TYPES], of_message[MAX_EDGE_TYPES];
    for (unsigned type = 0; type < graph->edge_types; type++) {
        density_to_moments(&to_checks[type], &moments[type]);
        of_edge[type] = -joint_entropy(&to_checks[type], &to_variables[type]);
        of_message[type] = density_dot(&density_weights()->moment_entropy, &moments[type]);
    }
    density weights = density_product(&density_weights()->entropy, &channel);
    density_measure_nodes(&graph->variables, to_variables, &weights, self.of_class);
    add_per_socket(&graph->variables, of_edge, self.of_class);

    double *of_checks = self.of_class + graph->variables.count;
    density_measure_nodes(&graph->checks, moments, &density_weights()->moment_entropy, of_checks);
    for (size_t i = 0; i < graph->checks.count; i++)
        of_checks[i] = -of_checks[i];
    add_per_socket(&graph->checks, of_message, of_checks);
    return self;
}

static density difference(const density *later, const density *earlier) {
    density change;
    for (int i = 0; i < DENSITY_POINTS; i++)
        change.at[i] = later->at[i] - earlier->at[i];
    return change;
}

// The entropy that a socket of one type loses because decoding moves in steps, not smoothly.
static double drop_per_socket(const trajectory *path, unsigned type, size_t from, size_t to) {
    double drop = 0;
    for (size_t i = from; i < to; i++) {
        density to_check = difference(&trajectory_to_checks(path, i + 1)[type],
                                      &trajectory_to_checks(path, i)[type]);
        density to_variable = difference(&trajectory_to_variables(path, i + 1)[type],
                                         &trajectory_to_variables(path, i)[type]);
        drop += joint_entropy(&to_check, &to_variable);
    }
    return drop;
}

// Turns `start` into the stretch from there to `end`. False where rounding hides the drop.
static bool measure_stretch(const graph_view *graph, const trajectory *path, size_t from, size_t to,
                            entropies *start, const entropies *end, trajectory_part *out) {
    double drop = 0, per_socket[MAX_EDGE_TYPES];
    for (unsigned type = 0; type < graph->edge_types; type++) {
        per_socket[type] = drop_per_socket(path, type, from, to);
        drop += graph->sockets[type] * per_socket[type];
    }
    if (!(drop > 1e-14))
        return false;
    add_per_socket(&graph->variables, per_socket, start->of_class);
    for (size_t i = 0; i < graph->variables.count + graph->checks.count; i++)
        start->of_class[i] = (end->of_class[i] - start->of_class[i]) / drop;
    *out = (trajectory_part){(double)(to - from), (end->by_snr_db - start->by_snr_db) / drop,
                             start->of_class};
    return true;
}

sensitivity sensitivity_of(const graph_view *graph, double snr_db, const trajectory *path) {
    size_t ends[MAX_STRETCHES + 1];
    size_t count = trajectory_sample(path, COUNT_OF(ends), ends);
    sensitivity self = {0};
    entropies start = entropies_at(graph, snr_db, path, ends[0]);
    for (size_t i = 1; i < count; i++) {
        entropies end = entropies_at(graph, snr_db, path, ends[i]);
        if (measure_stretch(graph, path, ends[i - 1], ends[i], &start, &end,
                            &self.stretches[self.count]))
            self.count++;
        else
            free(start.of_class);
        start = end;
    }
    free(start.of_class);
    return self;
}

void sensitivity_release(sensitivity *self) {
    for (size_t i = 0; i < self->count; i++)
        free(self->stretches[i].by_share);
}
