// Shortens a long dividend with carry-less multiplications, keeping its remainder.
#pragma once
#include "coding/outer/gf2_remainder.h"

// Each word moves this many words on, so that a product is ready before it is needed.
enum { FOLD_LAG = 8 };

// Writes the FOLD_LAG + width words that stand for `start` added to the head of `count` words.
// `factor` is what a word is multiplied by as it moves. `count` is at least FOLD_LAG + width.
void gf2_fold_avx2(const uint64_t *factor, size_t width, const uint64_t *start,
                   const uint8_t *words, size_t count, uint64_t *tail);
