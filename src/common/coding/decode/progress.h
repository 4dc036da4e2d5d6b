// When a fixed-point decoder stops working on a frame.
#pragma once
#include "coding/decode/decoder.h"

typedef struct {
    decoder_frame *frame;
    bool restless;     // of the kernel
    uint32_t level;    // the violated checks, when their number last moved
    unsigned moved_at; // that iteration
} frame_progress;

frame_progress frame_progress_start(decoder_frame *frame, bool restless);
// After each iteration, with the number of checks that their incoming messages violated.
void frame_progress_record(frame_progress *self, uint32_t violations);
// Before each iteration, with whether the word has its syndrome. Writes the frame's outcome.
bool frame_progress_continues(const frame_progress *self, bool converged);
