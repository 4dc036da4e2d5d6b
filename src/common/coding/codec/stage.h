// One pass of the LDPC decoder over a view of the code, for a group of frames. It keeps the
// decoders of the views last used.
#pragma once
#include "coding/codec/codec.h"
#include "coding/codec/view.h"

enum { STAGE_MAX_FRAMES = 1024 }; // many batches, so that refilled lanes hide slow frames

// A frame on its way through the stages.
typedef struct {
    codec_frame *frame;
    const int16_t *llr; // of all the graph's bits
    uint8_t *word;      // the best guess so far; right outside the next stage's view
    bool converged;     // in the last stage
} stage_job;

typedef struct stage_runner stage_runner;

// Observers see the first `shown_bits` of the graph's bits.
stage_runner *stage_runner_create(const code_graph *graph, size_t shown_bits,
                                  decoder_algorithm algorithm);
void stage_runner_destroy(stage_runner *self);
size_t stage_batch_size(stage_runner *self, view_shape shape);
// Decodes the view's bits of each word, and adds the work to each frame's counts. Every frame
// has the bins of the view's checks.
void stage_run(stage_runner *self, view_shape shape, stage_job *const *jobs, size_t count);
