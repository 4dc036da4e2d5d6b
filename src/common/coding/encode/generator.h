// The generator matrix of a short code. Adding up its rows is faster than solving the checks one
// by one, which is what a matrix without circulants would need.
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct generator generator;

bool generator_is_small(size_t information_bits, size_t length);
// Its rows are zero at first.
generator *generator_create(size_t information_bits, size_t length);
void generator_destroy(generator *self);
// `word` is the code word of the information whose only 1 is `bit`.
void generator_set_row(generator *self, size_t bit, const uint8_t *word);
// Both vectors come from bits_create.
void generator_encode(const generator *self, const uint8_t *information, uint8_t *word);
