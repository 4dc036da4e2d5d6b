// Finds circulants in a matrix that came without them, as from an .alist file: in plain sight, as
// in WiMAX and Wi-Fi, or behind the interleaved checks and parity bits of DVB-S2 and its family.
#pragma once
#include "coding/decode/schedule.h"

typedef struct found_circulants found_circulants;

// For a matrix with z = 1. NULL when it has no circulants worth using.
found_circulants *found_circulants_create(const qc_matrix *plain, const layered_kernel *kernel);
void found_circulants_destroy(found_circulants *self);
void found_circulants_run(found_circulants *self, decoder_frame *frame);
