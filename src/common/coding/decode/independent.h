// Layered decoding of one frame whose circulants are small or absent: the lanes hold checks that
// share no bit.
//
// A check's **level** is one more than the highest level of the earlier checks that it shares a bit
// with. Updating level by level gives each check the very inputs that it has in the order of the
// matrix, so the bits are the same. The checks of a level go through the kernel side by side.
#pragma once
#include "coding/decode/kernels/kernels.h"

typedef struct independent_decoder independent_decoder;

// The number of levels. 0 when a block row names a column twice: its checks are then updated at
// once although they share bits, which this decoder cannot do.
size_t independent_level_count(const qc_matrix *matrix);

// For a matrix that has levels. `kernel` must outlive the decoder.
independent_decoder *independent_decoder_create(const qc_matrix *matrix,
                                                const layered_kernel *kernel);
void independent_decoder_destroy(independent_decoder *self);
void independent_decoder_run(independent_decoder *self, decoder_frame *frame);
