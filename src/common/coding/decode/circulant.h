// Layered decoding of a quasi-cyclic matrix: one frame at a time, a circulant across the lanes.
#pragma once
#include "coding/decode/schedule.h"

typedef struct circulant_decoder circulant_decoder;

// `absent` may be NULL. `matrix` and `kernel` must outlive the decoder.
circulant_decoder *circulant_decoder_create(const qc_matrix *matrix, const absent_edge *absent,
                                            const layered_kernel *kernel);
void circulant_decoder_destroy(circulant_decoder *self);
void circulant_decoder_run(circulant_decoder *self, decoder_frame *frame);
