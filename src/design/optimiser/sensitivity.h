// How fast decoding would pass each stretch of a trajectory, were the shares a little different.
//
// Density evolution descends the Bethe entropy of the graph. That is linear in the shares of the
// classes, variables and checks alike, and the drop across a stretch is in proportion to the speed
// there. So this is the paper's condition "the error falls by a factor mu" with the measure of
// progress that is exact to first order on any number of edge types.
#pragma once
#include "design/evolution/evolution.h"

enum { MAX_STRETCHES = 40 };

typedef struct {
    double iterations;
    // Derivatives of the speed, as a share of its present value.
    double by_snr_db;
    double *by_share; // for each variable class, then each check class
} trajectory_part;

typedef struct {
    trajectory_part stretches[MAX_STRETCHES];
    size_t count;
} sensitivity;

// `graph` may hold more classes than the one that made `path`, as long as they have no share.
sensitivity sensitivity_of(const graph_view *graph, double snr_db, const trajectory *path);
void sensitivity_release(sensitivity *self);
