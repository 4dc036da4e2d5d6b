// Layered decoding of a matrix without circulants: a frame in each lane.
#pragma once
#include "coding/decode/schedule.h"

typedef struct batch_decoder batch_decoder;

// For a matrix with z = 1. `kernel` must outlive the decoder.
batch_decoder *batch_decoder_create(const qc_matrix *matrix, const layered_kernel *kernel);
void batch_decoder_destroy(batch_decoder *self);
// Takes any number of frames. A lane whose frame has ended takes on the next.
void batch_decoder_run(batch_decoder *self, decoder_frame *frames, size_t count);
