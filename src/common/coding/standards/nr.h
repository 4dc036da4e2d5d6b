// One LDPC code block of 5G NR: 3GPP TS 38.212, sections 5.2.2, 5.3.2 and 5.4.2.1. The bit
// interleaver of section 5.4.2.2 belongs to the modem.
//
// The standard's matrix has four core rows. Each later row is the sum of some information and core
// parity bits, and has a parity column of its own, which no other row uses. A decoder gains nothing
// from a row whose parity was not sent, so the graph leaves such rows and columns out. It also
// leaves out the columns that hold only filler bits:
//
//     | information, last fillers | core parity | parity of sent rows | parity of unsent rows |
//     |<------------------------- the word -------------------------->|
//     |<------------------------------- the extended word ----------------------------------->|
//
// The circular buffer is the standard's word without its first two columns. Here it has no filler
// bits either, so that a transmission is a plain range of it, which may wrap around.
#pragma once
#include "coding/matrix/code_graph.h"

enum {
    NR_LEAST_INFORMATION_BITS = 5, // one more than the punctured columns hold
    NR_MOST_INFORMATION_BITS = 8448,
    NR_MOST_BITS = 1000000, // in one transmission
    NR_LAST_RV = 3,
};

// Checks the block. The standard's rules pick `base_graph` and `lifting` where they are 0. The
// layer gets rows for `layer_bits`, or when that is 0, for half of the information bits.
bool nr_complete(nr_block *block, uint32_t layer_bits, failure *why);

// These take a completed block. The caller frees what they return.
code_graph *nr_graph(const nr_block *block);
// All unsent rows in the standard's order, over the word's columns; there may be none. Their sums
// over the word are the rest of the extended word.
qc_matrix *nr_later_rows(const nr_block *block);
uint32_t nr_buffer_bits(const nr_block *block);
// Where a redundancy version starts in the circular buffer.
uint32_t nr_rv_start(const nr_block *block, uint32_t rv);
// Where `bits` bits of the buffer from `start` on lie in the extended word, in the order sent.
bit_range *nr_select(const nr_block *block, uint32_t start, uint32_t bits, size_t *count);
