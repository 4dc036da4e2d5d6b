// What a ladder's bits are: each one cuts a check in two.
//
// A check says that a + b + c + d + e = 0. A relay that sends s = a + b gives the receiver two
// checks for it: a + b = s and c + d + e = s. Either may be cut again. So the graph gains checks
// and keeps its edges: an iteration costs the same on every rung, and no cycle is added.
//
// The edges of all block rows lie in one list, in such an order that each cut falls between two
// neighbours. A step is one cut. Its z bits are the sums over all edges before the cut, to which
// whole base rows add nothing. The sum of the check between two cuts is then the sum of their bits.
// Rows that the code does not have follow the base rows in the list; a cut at the end of one adds
// it to the graph.
#pragma once
#include "coding/matrix/qc_matrix.h"

#define NO_CUT UINT32_MAX

typedef struct {
    uint32_t z, columns, edge_count;
    qc_edge *edges;
    uint32_t *step_after; // per edge: the step, from 1, that cuts after it; 0 ends a base row
    uint32_t steps;
} cut_list;

// The graph starts as this matrix.
cut_list cuts_create(const qc_matrix *matrix);
void cuts_release(cut_list *self);
// The next step adds this row of another matrix over the same columns, unless the row is empty.
void cuts_add_row(cut_list *self, const qc_matrix *matrix, uint32_t row);
// The next step cuts before edge number `position`.
void cuts_add(cut_list *self, uint32_t position);

// The checks after so many steps. Their edges have the same numbers as in the list.
qc_matrix *cuts_checks(const cut_list *self, uint32_t steps);
// All bit vectors come from bits_create. `finest` is cuts_checks of all steps, and `bits` gets z
// bits for each.
void cuts_encode(const cut_list *self, const qc_matrix *finest, const uint8_t *word, uint8_t *bits);
// The sums of `checks`, which came from cuts_checks, given the bits of that many steps.
void cuts_syndrome(const cut_list *self, const qc_matrix *checks, const uint8_t *bits,
                   uint8_t *syndrome);
