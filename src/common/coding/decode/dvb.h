// Layered decoding of a matrix in the form of DVB-S2, which reordering makes quasi-cyclic.
#pragma once
#include "coding/decode/kernels/kernels.h"

typedef struct dvb_decoder dvb_decoder;

// For a matrix with z = 1. NULL when it lacks that form. `kernel` must outlive the decoder.
dvb_decoder *dvb_decoder_create(const qc_matrix *plain, const layered_kernel *kernel);
void dvb_decoder_destroy(dvb_decoder *self);
void dvb_decoder_run(dvb_decoder *self, decoder_frame *frame);
