#include "design/evolution/stability.h"

#include "base/memory.h"

#include <math.h>

enum { POWER_STEPS = 200 };

typedef double type_matrix[MAX_EDGE_TYPES][MAX_EDGE_TYPES];

// The ordered pairs of a node's sockets that have these types.
static double socket_pairs(const node_class *node, unsigned from, unsigned to) {
    return node->degree[from] * (node->degree[to] - (double)(from == to));
}

static void sum_pairs(const node_set *nodes, bool degree_2_only, type_matrix pairs) {
    for (const node_class *node = nodes->classes; node < nodes->classes + nodes->count; node++)
        if (node->share > 0 && (!degree_2_only || class_degree(node) == 2))
            for (unsigned from = 0; from < nodes->edge_types; from++)
                for (unsigned to = 0; to < nodes->edge_types; to++)
                    pairs[from][to] += node->share * socket_pairs(node, from, to);
}

// Passes errors through one side. Returns in^T pairs in.
static double pass(const graph_view *graph, type_matrix pairs, const double *in, double *out) {
    double form = 0;
    for (unsigned to = 0; to < graph->edge_types; to++) {
        double sum = 0;
        for (unsigned from = 0; from < graph->edge_types; from++)
            sum += pairs[from][to] * in[from];
        form += sum * in[to];
        out[to] = graph->sockets[to] > 0 ? sum / graph->sockets[to] : 0;
    }
    return form;
}

// The spectral radius by the power method, damped so that it cannot oscillate.
stability stability_of(const graph_view *graph) {
    type_matrix variables = {0}, checks = {0};
    sum_pairs(&graph->variables, true, variables);
    sum_pairs(&graph->checks, false, checks);
    stability self = {0};
    double next[MAX_EDGE_TYPES];
    for (unsigned type = 0; type < graph->edge_types; type++)
        self.to_checks[type] = 1.0 / graph->edge_types;
    for (int step = 0; step < POWER_STEPS; step++) {
        self.at_checks = pass(graph, checks, self.to_checks, self.to_variables);
        self.at_variables = pass(graph, variables, self.to_variables, next);
        self.growth = self.on_edges = 0;
        for (unsigned type = 0; type < graph->edge_types; type++) {
            self.growth += next[type];
            self.on_edges += graph->sockets[type] * self.to_checks[type] * self.to_variables[type];
        }
        if (!(self.at_variables > 0))
            return (stability){0};
        for (unsigned type = 0; type < graph->edge_types; type++)
            self.to_checks[type] = (self.to_checks[type] + 3 * next[type] / self.growth) / 4;
    }
    return self;
}

double stability_factor(const stability *self, double snr_db) {
    return self->growth * exp(-pow(10, snr_db / 10) / 2);
}

double stability_limit_db(const stability *self) {
    return self->growth > 1 ? 10 * log10(2 * log(self->growth)) : -INFINITY;
}

// The growth is at_variables * at_checks / on_edges^2, and stationary in both vectors.
static double slope(const stability *self, const node_class *node, const double *errors,
                    double pair_weight) {
    double pairs = 0, edges = 0;
    for (unsigned from = 0; from < MAX_EDGE_TYPES; from++) {
        edges += node->degree[from] * self->to_checks[from] * self->to_variables[from];
        for (unsigned to = 0; to < MAX_EDGE_TYPES && node->degree[from]; to++)
            pairs += socket_pairs(node, from, to) * errors[from] * errors[to];
    }
    return pairs * pair_weight - edges / self->on_edges;
}

double *stability_slopes(const stability *self, const graph_view *graph) {
    double *slopes = NEW_ARRAY(double, graph->variables.count + graph->checks.count);
    for (size_t i = 0; i < graph->variables.count; i++) {
        const node_class *variable = &graph->variables.classes[i];
        double pair_weight = class_degree(variable) == 2 ? 1 / self->at_variables : 0;
        slopes[i] = slope(self, variable, self->to_variables, pair_weight);
    }
    for (size_t i = 0; i < graph->checks.count; i++)
        slopes[graph->variables.count + i] =
            slope(self, &graph->checks.classes[i], self->to_checks, 1 / self->at_checks);
    return slopes;
}
