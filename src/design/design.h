// design/ works on ensembles: evolution/ finds their thresholds, and optimiser/ better ones.
//
// Designs an ensemble for target rates or SNRs, on several threads.
#pragma once
#include "design/optimiser/problem.h"

// The rates on offer, and the least step between a layer's rate and the base code's.
#define DESIGN_LOWEST_RATE 0.02
#define DESIGN_HIGHEST_RATE 0.98
#define DESIGN_LEAST_STEP 0.005
enum { DESIGN_MAX_STARTS = 8 };

typedef enum { METHOD_JOINT, METHOD_PAPER } design_method;

typedef struct {
    design_problem problem; // its targets need no layer masks
    bool any_kind;          // try every kind that suits the targets, in place of the problem's
    design_method method;
    unsigned starts; // of the joint method, for each kind
    unsigned threads;
} design_request;

// The result has no texts and no new thresholds. It is the same at any number of threads.
ensemble *design_run(const design_request *request, failure *why);
