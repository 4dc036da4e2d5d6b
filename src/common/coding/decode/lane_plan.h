// Chooses how a matrix fills a kernel's lanes. All ways give the same bits, so only speed is at
// stake.
#pragma once
#include "coding/decode/kernels/kernels.h"

typedef struct {
    // For a frame on its own.
    bool by_levels;     // as independent.h describes; else a circulant at a time
    size_t lone_checks; // how many go through the kernel side by side, on average
    // For several, as batch.h describes.
    uint32_t batch_width;  // 1 where a batch gains nothing
    size_t smallest_batch; // fewer frames than this are faster one by one
} lane_plan;

lane_plan lane_plan_choose(const qc_matrix *matrix, const layered_kernel *kernel);
