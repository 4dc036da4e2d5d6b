// The stability condition: whether the last few errors, on bits of degree 2, die out.
#pragma once
#include "design/evolution/view.h"

typedef struct {
    // Times the channel's Bhattacharyya value, the factor by which an iteration multiplies them.
    double growth;
    // How they spread over the edge types, and the sums that stability_slopes divides by.
    double to_checks[MAX_EDGE_TYPES], to_variables[MAX_EDGE_TYPES];
    double at_variables, at_checks, on_edges;
} stability;

stability stability_of(const graph_view *graph);
// The factor at this SNR; decoding is stable below 1.
double stability_factor(const stability *self, double snr_db);
// The SNR above which decoding is stable; -infinity when it always is.
double stability_limit_db(const stability *self);
// The derivatives of log(growth) by the share of each variable class, then each check class.
// The growth must not be 0. The caller frees them.
double *stability_slopes(const stability *self, const graph_view *graph);
