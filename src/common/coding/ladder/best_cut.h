// Where to cut one check, so that decoding gains most.
#pragma once
#include "coding/ladder/trajectory.h"

// Sets a flag for each edge on one side of the best cut that it finds, and returns the gain in
// worth. `degree` is at least 2.
double best_cut(const edge_worth *edges, uint32_t degree, bool *side);
// What that cut does at one moment. It returns the gain, and `doubt_left` gets for each edge the
// factor by which the message's doubt, 1 - its soft bit, falls.
double cut_effect(const edge_worth *edges, uint32_t degree, const bool *side, int moment,
                  float *doubt_left);
