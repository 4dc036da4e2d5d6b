// The dense part of an encoder: the parity bits that satisfy the rows without a pivot.
// Check k of the gap's block row i is bit k * (block rows of the gap) + i of a gap syndrome.
#pragma once
#include "base/error.h"
#include "coding/encode/order.h"
#include "coding/matrix/code_graph.h"

enum { MAX_GAP_CHECKS = 20480 };

typedef struct {
    uint32_t checks, rank;
    size_t words;       // of a syndrome
    uint32_t *position; // in the code word, of each of the `rank` parity bits
    // `rank` vectors in echelon form: a syndrome, then the set of parity bits that causes it.
    uint64_t *basis;
    uint32_t *lead; // the lowest bit of each
} gap_solver;

// `is_pivot` is a flag per block column. The parity bits are the first bits of the last other
// columns, and never shortened ones. `roles` is a bit_role for each bit, or NULL.
bool gap_solver_init(gap_solver *self, const row_order *order, const bool *is_pivot,
                     const uint8_t *roles, failure *why);
void gap_solver_release(gap_solver *self);
// `vector` is a syndrome and as many zero words; the latter become the parity bits to flip.
void gap_solver_reduce(const gap_solver *self, uint64_t *vector);
