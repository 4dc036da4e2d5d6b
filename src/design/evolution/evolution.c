#include "design/evolution/evolution.h"

#include "base/memory.h"

#include <math.h>
#include <string.h>

// An error that falls by less than this share in an iteration has reached a fixed point.
#define STALLED 1e-7

// One side of the graph without its empty classes, and what turns its sums into densities.
typedef struct {
    node_set nodes;
    double per_socket[MAX_EDGE_TYPES];
} side;

static side side_create(const node_set *all) {
    side self = {.nodes = {NEW_ARRAY(node_class, all->count), 0, all->edge_types}};
    for (size_t i = 0; i < all->count; i++)
        if (all->classes[i].share > 0)
            self.nodes.classes[self.nodes.count++] = all->classes[i];
    for (unsigned type = 0; type < all->edge_types; type++) {
        double sockets = classes_sockets(all->classes, all->count, type);
        self.per_socket[type] = sockets > 0 ? 1 / sockets : 0;
    }
    return self;
}

static void fill(density *densities, unsigned count, double value) {
    for (unsigned type = 0; type < count; type++)
        for (int i = 0; i < DENSITY_POINTS; i++)
            densities[type].at[i] = value;
}

static void update_variables(const side *variables, const density *channel, const density *in,
                             density *restrict out) {
    density_through_nodes(&variables->nodes, in, out);
    for (unsigned type = 0; type < variables->nodes.edge_types; type++)
        for (int i = 0; i < DENSITY_POINTS; i++)
            out[type].at[i] *= channel->at[i] * variables->per_socket[type];
}

static void update_checks(const side *checks, const density *in, density *out) {
    density arriving[MAX_EDGE_TYPES], leaving[MAX_EDGE_TYPES];
    for (unsigned type = 0; type < checks->nodes.edge_types; type++)
        if (checks->per_socket[type] > 0)
            density_to_moments(&in[type], &arriving[type]);
        else
            fill(&arriving[type], 1, 1);
    density_through_nodes(&checks->nodes, arriving, leaving);
    for (unsigned type = 0; type < checks->nodes.edge_types; type++) {
        for (int i = 0; i < DENSITY_POINTS; i++)
            leaving[type].at[i] *= checks->per_socket[type];
        if (checks->per_socket[type] > 0)
            density_to_spectrum(&leaving[type], &out[type]);
    }
}

static double message_error(const graph_view *graph, const density *to_checks) {
    double wrong = 0, edges = 0;
    for (unsigned type = 0; type < graph->edge_types; type++) {
        wrong += graph->sockets[type] * density_dot(&density_weights()->error, &to_checks[type]);
        edges += graph->sockets[type];
    }
    return wrong / edges;
}

static void record(trajectory *path, const density *to_checks, const density *to_variables,
                   double error) {
    size_t types = path->edge_types;
    if (path->length == path->capacity) {
        path->errors = memory_grow(path->errors, path->length, &path->capacity, sizeof(double));
        path->spectra = memory_resize(path->spectra, path->capacity * 2 * types, sizeof(density));
    }
    density *slot = path->spectra + path->length * 2 * types;
    memcpy(slot, to_checks, types * sizeof(density));
    memcpy(slot + types, to_variables, types * sizeof(density));
    path->errors[path->length++] = error;
}

double evolve_densities(const graph_view *graph, double snr_db, double target_error, unsigned limit,
                        trajectory *path) {
    side variables = side_create(&graph->variables), checks = side_create(&graph->checks);
    density channel = density_of_channel(snr_db);
    density to_checks[MAX_EDGE_TYPES], to_variables[MAX_EDGE_TYPES];
    fill(to_variables, graph->edge_types, 1); // the spectrum of knowing nothing
    if (path) {
        path->capacity = path->edge_types == graph->edge_types ? path->capacity : 0;
        path->edge_types = graph->edge_types;
        path->length = 0;
    }
    double iterations = INFINITY, previous = 1;
    for (unsigned done = 0; done <= limit; done++) {
        update_variables(&variables, &channel, to_variables, to_checks);
        update_checks(&checks, to_checks, to_variables);
        double error = fmax(message_error(graph, to_checks), 1e-6 * target_error);
        if (path)
            record(path, to_checks, to_variables, error);
        if (error <= target_error)
            iterations = fmax(0, done - log(target_error / error) / log(previous / error));
        if (error <= target_error || error > previous * (1 - STALLED))
            break;
        previous = error;
    }
    free(variables.nodes.classes);
    free(checks.nodes.classes);
    return iterations;
}

const density *trajectory_to_checks(const trajectory *path, size_t iteration) {
    return path->spectra + iteration * 2 * path->edge_types;
}

const density *trajectory_to_variables(const trajectory *path, size_t iteration) {
    return trajectory_to_checks(path, iteration) + path->edge_types;
}

// From 0 to 1: the mean of how far time, the error and its logarithm have come.
static double progress(const trajectory *path, size_t iteration) {
    double first = path->errors[0], last = path->errors[path->length - 1];
    double error = path->errors[iteration];
    return 0.3 * (double)iteration / (double)(path->length - 1) +
           0.5 * (first - error) / (first - last) + 0.2 * log(first / error) / log(first / last);
}

size_t trajectory_sample(const trajectory *path, size_t most, size_t *iterations) {
    size_t count = 0;
    double next = 0;
    for (size_t i = 0; i + 1 < path->length && count + 1 < most; i++) {
        double come = progress(path, i) * (double)(most - 1);
        if (come >= next) {
            iterations[count++] = i;
            next = floor(come) + 1;
        }
    }
    iterations[count++] = path->length - 1;
    return count;
}

void trajectory_release(trajectory *path) {
    free(path->spectra);
    free(path->errors);
}
