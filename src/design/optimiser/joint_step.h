// One round of the joint optimiser: what a draft costs, and the linear program that lowers it.
#pragma once
#include "design/evolution/evolution.h"
#include "design/optimiser/problem.h"

// A draft, decoded at every target with the same gap to the Shannon limit.
typedef struct {
    ensemble *draft;
    double gap_db;
    double iterations; // the mean over the targets; infinite when one does not decode
    double breach_db;  // the fine for missed rates and for instability
    trajectory paths[2];
} design_point;

// What else counts beside the gap, in dB.
typedef struct {
    double iteration;
    double class; // draws rare classes to zero, as they lift badly
    double dust;  // for each unit of share in classes too rare to appear in a base graph
} design_prices;

// Takes `draft`, and drops what the point held before.
void point_evaluate(design_point *self, const design_problem *problem, ensemble *draft,
                    double gap_db, unsigned iteration_limit);
double point_cost_db(const design_point *self, const design_prices *prices);
void point_release(design_point *self);

// How far a step may go.
typedef struct {
    const double *of_share; // for each class
    double of_gap_db;
} step_reach;

// The best draft by a linear model around `from`. `offered` is that point's draft with further
// classes. NULL when the program fails.
ensemble *joint_step(const design_problem *problem, const design_point *from,
                     const design_prices *prices, const ensemble *offered, step_reach reach,
                     double *gap_db);
