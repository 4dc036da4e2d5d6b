// A systematic encoder for any matrix, also a rank-deficient one. It is immutable once made, so
// threads share it.
#pragma once
#include "base/error.h"
#include "coding/matrix/qc_matrix.h"

typedef struct encoder encoder;

// Encodes for the first `rows` block rows. `matrix` must outlive the encoder. The information
// positions depend on the matrix and `punctured` (a flag per block column, or NULL) alone.
encoder *encoder_create(const qc_matrix *matrix, uint32_t rows, const uint8_t *punctured,
                        failure *why);
void encoder_destroy(encoder *self);
uint32_t encoder_rank(const encoder *self);
uint32_t encoder_information_bits(const encoder *self); // columns * z - rank
// Both vectors come from bits_create; `word` has columns * z bits.
void encoder_encode(const encoder *self, const uint8_t *information, uint8_t *word);
void encoder_extract(const encoder *self, const uint8_t *word, uint8_t *information);
