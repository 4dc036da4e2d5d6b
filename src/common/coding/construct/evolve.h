// Follows flooding decoding through a base graph, edge by edge, in the approximation of
// construct_gauss.h; then goes back to find how much each message delays the end.
#pragma once
#include "coding/construct/base_graph.h"

enum { EVOLVE_SAMPLES = 8 }; // moments of a decoding at which an edge is described

// Entry 0 of each pair is the message to the check, entry 1 that to the variable.
typedef struct {
    float entropy[2][EVOLVE_SAMPLES];
    float delay[2][EVOLVE_SAMPLES]; // the relative growth of the iterations, per unit of entropy
} edge_profile;

typedef struct evolution evolution;

// For the receiver that has the bin of `layer` (as in node_class; 0 for none). `base` must outlive
// the evolution, and may have its edges swapped between calls.
evolution *evolution_create(const base_graph *base, unsigned layer);
void evolution_destroy(evolution *self);
// Whether the receiver decodes with this edge.
bool evolution_has_edge(const evolution *self, uint32_t edge);
// The iterations that decoding takes, with a fraction; infinite when they are far too many.
double evolution_run(evolution *self);
// After a run, or before the first: moves the SNR until the iterations are moderate, and returns
// them. They are infinite when the graph has no such SNR.
double evolution_tune(evolution *self);
// Describes the run that evolution_tune left. `profiles` has an entry per edge of the base graph;
// those of edges that the receiver lacks are left alone.
void evolution_profile(evolution *self, edge_profile *profiles);
