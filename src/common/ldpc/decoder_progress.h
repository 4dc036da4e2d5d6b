// When a fixed-point decoder stops working on a frame.
#pragma once
#include "ldpc/decoder.h"

// Starts zeroed.
typedef struct {
    unsigned iterations, fewest_at;
    uint32_t fewest;
    bool stalled;
} frame_progress;

// After each iteration, with the number of checks that their incoming messages violated.
void frame_progress_record(frame_progress *self, uint32_t violations);
// Before each iteration, with whether the word has its syndrome. Writes the frame's outcome.
bool frame_progress_continues(const frame_progress *self, decoder_frame *frame, bool converged);
