// The layered decoders' arithmetic, one check at a time in plain integers and floats.
#pragma once
#include "coding/decode/decoder.h"

// Runs all of the frame's iterations. Writes columns * z beliefs, and returns the number of checks
// that their inputs violated, summed over the iterations.
uint32_t plain_twin_decode(const qc_matrix *matrix, decoder_algorithm algorithm,
                           const decoder_frame *frame, int *beliefs);
