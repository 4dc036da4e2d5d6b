// All the bits that a code can send as redundancy. The extended word is the code word, followed by
// a block for each row of `rows`: that row's sum over the word.
#pragma once
#include "coding/codec/second_word.h"
#include "coding/redundancy.h"

typedef struct {
    const code *source;
    // The rows of the expurgated layers in their order, then those of the second word's sums.
    // For NR: all later rows, which begin with the layer's.
    qc_matrix *rows;
    second_word second; // empty for NR
    uint32_t first_sum; // the row where its sums begin
} extension;

// `source` has a graph, and must outlive the extension.
extension *extension_create(const code *source);
void extension_destroy(extension *self);
// Where the plan's bits lie in the extended word, in the order sent. No range leaves the code word
// or a block behind it. The caller frees them.
bit_range *extension_ranges(const extension *self, redundancy_plan plan, size_t *count);
void extension_encode(const extension *self, const uint8_t *word, redundancy_plan plan,
                      uint8_t *bits);
