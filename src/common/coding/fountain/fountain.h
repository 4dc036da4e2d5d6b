// A Raptor-style code for erasure links. A sparse precode extends the information bits to the
// variables; each bit on a link is the sum of a few variables, as in an LT code.
// A word is the `length` bits that the source sends, then the variables.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

enum { FOUNTAIN_MIN_INFORMATION_BITS = 56, FOUNTAIN_MAX_LENGTH = 1000000 };

// Immutable, so threads share it. Its rows are the precode's checks, which sum to zero, then the
// source's parities, then the relay's.
typedef struct {
    uint32_t information_bits, length, extra_parity;
    uint32_t precode_rows, rows, variables;
    uint32_t *row_start, *row_variables;
    uint32_t *variable_start, *variable_rows;
} fountain;

fountain *fountain_create(uint32_t information_bits, uint32_t length, uint32_t extra_parity,
                          uint64_t seed, failure *why);
void fountain_destroy(fountain *self);
void fountain_encode(const fountain *self, const uint8_t *information, uint8_t *word);
void fountain_extra_parities(const fountain *self, const uint8_t *word, uint8_t *parities);

// Working memory: one per thread.
typedef struct fountain_decoder fountain_decoder;

typedef struct {
    bool solved;
    unsigned passes;      // over the graph
    uint32_t inactivated; // variables left to Gaussian elimination
    uint64_t edge_updates;
} fountain_result;

fountain_decoder *fountain_decoder_create(const fountain *source);
void fountain_decoder_destroy(fountain_decoder *self);
// An LLR of 0 is an erasure; of any other only the sign counts. `extra` is the relay's parities,
// or NULL. `information` is all zeros unless solved.
fountain_result fountain_decode(fountain_decoder *self, const int16_t *llr, const uint8_t *extra,
                                uint8_t *information);
