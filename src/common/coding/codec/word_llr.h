// From the LLRs of the bits that were sent to those of the whole word.
#pragma once
#include "coding/code.h"

// A punctured bit gets 0, a shortened bit a certain 0, and a repeated bit the sum of its copies.
// `sent` may be NULL, when nothing was heard. `source` has a graph.
void word_llr_spread(const code *source, const int16_t *sent, int16_t *word);
// Stops at LLR_CERTAIN.
void word_llr_add(int16_t *restrict sum, const int16_t *restrict more, size_t count);
