// The reference decoder: flooding sum-product in floating point. It never gives a frame up.
#pragma once
#include "coding/decode/kernels/kernels.h"

typedef struct reference_decoder reference_decoder;

// `matrix` and `kernels` must outlive the decoder.
reference_decoder *reference_decoder_create(const qc_matrix *matrix,
                                            const decoder_kernels *kernels);
void reference_decoder_destroy(reference_decoder *self);
void reference_decoder_run(reference_decoder *self, decoder_frame *frame);
