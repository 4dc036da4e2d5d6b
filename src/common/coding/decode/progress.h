// When a fixed-point decoder stops working on a frame. It is inline because a batch of short frames
// asks nearly as often as it updates a vector of checks.
//
// A frame is given up only once it has come to rest. Lack of improvement is no sign: near the
// threshold, frames wander for hundreds of iterations and then converge.
#pragma once
#include "coding/decode/decoder.h"

#include <limits.h>
#include <stdlib.h>

enum {
    LEAST_PATIENCE = 16, // iterations at rest
    PATIENCE_SHARE = 16, // a higher limit buys more: it is for frames that creep
    RESTLESS_SHARE = 48, // a restless kernel's violations stray by 1 in this many
};

typedef struct {
    decoder_frame *frame;
    bool restless;     // of the kernel
    uint32_t level;    // the violated checks, when their number last moved
    unsigned patience; // the iterations at rest that end the frame
    unsigned last;     // the iteration with which it ends, unless it converges or moves
} frame_progress;

static inline void frame_progress_extend(frame_progress *self) {
    const decoder_frame *frame = self->frame;
    unsigned left = frame->max_iterations - frame->iterations;
    self->last = frame->iterations + (self->patience < left ? self->patience : left);
}

static inline frame_progress frame_progress_start(decoder_frame *frame, bool restless) {
    unsigned patience = frame->max_iterations / PATIENCE_SHARE;
    patience = patience > LEAST_PATIENCE ? patience : LEAST_PATIENCE;
    // A restless kernel's rest says less, so it must last twice as long.
    patience = frame->stop != STOP_EARLY ? UINT_MAX : restless ? 2 * patience : patience;
    frame_progress self = {.frame = frame, .restless = restless, .patience = patience};
    frame->iterations = 0;
    frame_progress_extend(&self);
    return self;
}

// After each iteration, with the number of checks that their incoming messages violated. That has
// moved if it differs from the level by more than a quarter of its square root.
static inline void frame_progress_record(frame_progress *self, uint32_t violations) {
    self->frame->iterations++;
    if (self->last == self->frame->max_iterations)
        return;
    int64_t change = llabs((int64_t)violations - self->level);
    if (16 * change * change > violations &&
        (!self->restless || RESTLESS_SHARE * change > violations)) {
        self->level = violations;
        frame_progress_extend(self);
    }
}

// Whether the next call needs to be told the truth.
static inline bool frame_progress_asks(const frame_progress *self) {
    return self->frame->stop != STOP_AT_LIMIT || self->frame->iterations == self->last;
}

// Before each iteration, with whether the word has its syndrome. Writes the frame's outcome.
static inline bool frame_progress_continues(const frame_progress *self, bool converged) {
    decoder_frame *frame = self->frame;
    frame->converged = converged;
    return frame->iterations < self->last && (!converged || frame->stop == STOP_AT_LIMIT);
}
