// The capacity that a graph needs: that at which trajectory.h expects decoding to take a given
// number of iterations. Capacities are those of a Gaussian channel, in bits per transmitted bit.
#pragma once
#include "coding/ladder/cuts.h"
#include "coding/ladder/trajectory.h"
#include "coding/matrix/code_graph.h"

typedef struct need_search need_search;

// For the checks of `cuts`, at any step. The graph's `length` transmitted bits may repeat some.
need_search *need_search_create(const code_graph *graph, uint32_t length, const cut_list *cuts,
                                unsigned iterations);
void need_search_destroy(need_search *self);
// A near `guess` saves time. The result is 0 when the checks decode alone, and 1 when even a
// clean channel is not enough. `edges`, unless NULL, gets their worth at about that capacity.
double need_of(need_search *self, const qc_matrix *checks, double guess, edge_worth *edges);
