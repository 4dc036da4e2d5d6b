// The default redundancy of a code: a second word, as long as the first, in which some bits are
// repeated and the others are new.
#pragma once
#include "coding/matrix/code_graph.h"

// New block `i` is the sum of row `i` of `sums` over the word, and is sent in place of block column
// `column[i]`. Its edges are a part of base row `row[i]`; no two sums share an edge.
typedef struct {
    qc_matrix *sums;
    uint32_t *row, *column;
} second_word;

second_word second_word_create(const code_graph *graph);
void second_word_release(second_word *self);
