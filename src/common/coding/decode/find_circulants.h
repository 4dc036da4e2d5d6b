// Finds circulants in a matrix that came without them, as from an .alist file: in plain sight, as
// in WiMAX and Wi-Fi, or behind the interleaved checks and parity bits of DVB-S2 and its family.
#pragma once
#include "coding/decode/schedule.h"

typedef struct folded_decoder folded_decoder;

// For a matrix with z = 1. NULL when it has no circulants worth using.
folded_decoder *folded_decoder_create(const qc_matrix *plain, const layered_kernel *kernel);
void folded_decoder_destroy(folded_decoder *self);
void folded_decoder_run(folded_decoder *self, decoder_frame *frame);
