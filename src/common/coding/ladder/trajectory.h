// Follows layered decoding through a base graph, edge by edge, in the approximation of soft_bit.h.
// Then it goes back, to find how much sooner decoding would end if a message were better.
#pragma once
#include "coding/matrix/qc_matrix.h"

enum { MOMENTS = 8 }; // evenly spaced iterations at which an edge is described

typedef struct {
    float soft_bit[MOMENTS]; // of the message to the check
    float worth[MOMENTS];    // of the soft bit from the check; only ratios of worths have meaning
} edge_worth;

typedef struct trajectory trajectory;

// No run goes beyond `most_iterations`.
trajectory *trajectory_create(uint32_t columns, uint32_t most_edges, unsigned most_iterations);
void trajectory_destroy(trajectory *self);
// The iterations that decoding takes, with a fraction; infinite when they are too many. `snrs` has
// the linear SNR of each column.
double trajectory_run(trajectory *self, const qc_matrix *checks, const float *snrs);
// Describes each edge of the last run, which had these checks. If it did not end, a message is
// worth what it would have helped the last iteration.
void trajectory_worth(trajectory *self, const qc_matrix *checks, edge_worth *edges);
