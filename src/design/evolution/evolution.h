// Density evolution of the flooding sum-product decoder, over any number of edge types.
#pragma once
#include "design/evolution/view.h"

// Every iteration's messages, for the optimisers. Start it zeroed; it can be used again.
typedef struct {
    density *spectra;
    double *errors; // the error probability of all messages to the checks
    size_t length, capacity;
    unsigned edge_types;
} trajectory;

// The iterations, with a fraction, until the message error probability falls to `target_error`.
// Infinite when it stalls above that or takes more than `limit`. `path` may be NULL.
double evolve_densities(const graph_view *graph, double snr_db, double target_error, unsigned limit,
                        trajectory *path);

// Spectra by edge type: the messages that enter the checks in an iteration, and their answers.
const density *trajectory_to_checks(const trajectory *path, size_t iteration);
const density *trajectory_to_variables(const trajectory *path, size_t iteration);
// Picks at most `most` iterations, the first and last among them, evenly spread over both time
// and error. Returns their number.
size_t trajectory_sample(const trajectory *path, size_t most, size_t *iterations);
void trajectory_release(trajectory *path);
