// The uncertainty of a mean over frames that depend on each other. The run is cut into batches of
// equal length. Long batches are nearly independent, so their spread shows how well the mean is
// known. When the batches are all full, neighbours merge, so the memory is fixed.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_BATCHES = 40 };

// The mean is the sum of the parts over the sum of the wholes. Zeroed sums are empty.
typedef struct {
    uint64_t frames;
    unsigned merges; // a batch has 2^merges frames
    double parts[MAX_BATCHES], wholes[MAX_BATCHES];
} batch_sums;

typedef struct {
    double mean;
    // Of the mean; NaN with too few batches. It is raised so that 1.96 standard errors make a 95%
    // interval although the batches are few.
    double variance;
    double batch_frames; // the length of the batches that were used
    bool settled;        // they are many, long and unrelated enough for `variance` to hold
} batch_estimate;

// Takes the next frame. Its `whole` is 1, or 0 for a frame that has no such figure.
void batch_sums_add(batch_sums *self, double part, double whole);
// The batch of the last frame.
size_t batch_sums_last(const batch_sums *self);
// `memory` is the number of frames over which they are known to depend on each other, or 0.
batch_estimate batch_sums_estimate(const batch_sums *self, double memory);
