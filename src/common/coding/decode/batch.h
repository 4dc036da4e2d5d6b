// Layered decoding of several frames at once, for circulants too small to fill the lanes.
//
// The frames are interleaved: with F of them, bit k of a block column of frame f is bit k * F + f
// of that column. That is one frame of a matrix whose circulants, and shifts, are F times as large,
// so the kernels need not know. No check joins two frames, and each gets the bits it gets alone.
// F is a power of two that divides the lanes, so lane i of any vector belongs to frame i % F.
// A matrix without circulants is the case z = 1, with a frame in each lane.
#pragma once
#include "coding/decode/schedule.h"

typedef struct batch_decoder batch_decoder;

// `width` is F, and z * F must fill a vector. `kernel` must outlive the decoder.
batch_decoder *batch_decoder_create(const qc_matrix *matrix, const layered_kernel *kernel,
                                    uint32_t width);
void batch_decoder_destroy(batch_decoder *self);
// Takes any number of frames. One that has ended makes room for the next. An iteration of the batch
// costs as much as one each of `break_even` frames alone, so the last few may be cheaper to decode
// anew on their own. Returns how many it leaves to the caller, in `unfinished`: at most F.
size_t batch_decoder_run(batch_decoder *self, decoder_frame *frames, size_t count,
                         size_t break_even, decoder_frame **unfinished);
