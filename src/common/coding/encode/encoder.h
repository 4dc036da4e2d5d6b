// A systematic encoder for any matrix, also a rank-deficient one. It is immutable once made, so
// threads share it.
#pragma once
#include "base/error.h"
#include "coding/matrix/code_graph.h"

typedef struct encoder encoder;

typedef struct {
    // A bit_role for each bit, or NULL. Shortened bits stay 0. Punctured columns get parity bits
    // where they can, so that the information bits are heard.
    const uint8_t *roles;
    bool information_first; // as in the standards, whatever is punctured
} encoder_rules;

// Encodes for the first `rows` block rows. The information positions depend on the matrix and the
// `rules`, which may be NULL, alone.
encoder *encoder_create(const qc_matrix *matrix, uint32_t rows, const encoder_rules *rules,
                        failure *why);
void encoder_destroy(encoder *self);
uint32_t encoder_rank(const encoder *self);
uint32_t encoder_information_bits(const encoder *self); // columns * z - rank - shortened bits
// Both vectors come from bits_create; `word` has columns * z bits.
void encoder_encode(const encoder *self, const uint8_t *information, uint8_t *word);
void encoder_extract(const encoder *self, const uint8_t *word, uint8_t *information);
