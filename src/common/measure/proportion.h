// The share of frames in which something happened, such as an outage, with its 95% interval.
//
// Every interval is the exact (Clopper-Pearson) one for some number of independent frames, the
// effective frames: the number that would give the variance that the run really has (Korn and
// Graubard, 1998). So it keeps the right skew when few frames failed, and runs can be pooled.
#pragma once
#include "measure/batch_means.h"
#include "measure/interval.h"
#include "measure/sampling.h"

typedef enum { METHOD_EXACT, METHOD_BATCH_MEANS, METHOD_WEIGHTED } interval_method;

// A zeroed proportion is empty.
typedef struct {
    batch_sums batches;
    double hits, trials; // sums of weights
    double hit_squares;  // the sum of the hits' squared weights
} proportion;

typedef struct {
    double share; // NaN without trials
    double effective_frames;
    interval_method method;
    bool reliable; // false when the run is too short for the method
} proportion_estimate;

// Takes the next frame. `trial` is 0 when the frame has no such figure, and `hit` when the thing
// did not happen. Else each is the frame's weight.
void proportion_add(proportion *self, double hit, double trial);
proportion_estimate proportion_estimate_of(const proportion *self, const frame_sampling *sampling);
interval proportion_interval(proportion_estimate estimate);
// How far the interval reaches from the share, as a part of it. Infinite without a hit.
double proportion_precision(proportion_estimate estimate);
const char *interval_method_name(interval_method method);
