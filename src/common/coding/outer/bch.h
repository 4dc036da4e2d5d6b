// A shortened binary BCH code: the message, then its parity. Immutable, so threads share it.
#pragma once
#include <stdbool.h>
#include <stdint.h>

enum { BCH_MAX_ERRORS = 64 };

typedef struct bch bch;

// The parity bits that each mendable error costs in a word of this length.
unsigned bch_bits_per_error(uint32_t length);
// The most errors for which that cost is exact; 0 when no code of this length is offered.
unsigned bch_max_errors(uint32_t length);

bch *bch_create(uint32_t length, unsigned errors);
void bch_destroy(bch *self);
// Fills in the parity.
void bch_encode(const bch *self, uint8_t *word);
bool bch_holds(const bch *self, const uint8_t *word);
// Moves to the code word within `errors` bits and returns the distance. When there is none,
// it leaves the word as it is and returns -1.
int bch_correct(const bch *self, uint8_t *word);
