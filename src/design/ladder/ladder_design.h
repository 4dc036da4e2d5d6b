// Designs an ensemble's ladder for a decoder. The cuts come from the analysis of coding/ladder/,
// which is approximate. So real frames then measure the capacity that the rungs need.
#pragma once
#include "coding/code.h"

typedef struct {
    const char *ensemble; // a built-in name or a path
    uint32_t length;      // of the code that is measured
    unsigned iterations;  // of the sum-product decoder
    unsigned threads;
} ladder_request;

// In bits a symbol.
typedef struct {
    double capacity;
    double excess; // the least that the median frame needs, above R - C
} ladder_point;

typedef struct {
    ladder_recipe recipe;
    uint32_t length;
    double rate;
    ladder_point points[LADDER_CORRECTIONS];
} ladder_design;

// The result is the same at any number of threads.
bool ladder_design_run(const ladder_request *request, ladder_design *result, failure *why);
