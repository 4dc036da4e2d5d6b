// Several cuts from one analysis, which costs too much to repeat after each.
#pragma once
#include "coding/ladder/cuts.h"
#include "coding/ladder/trajectory.h"

// Adds up to `count` steps, at most one in each of `checks`, which are the list's present ones.
// `edges` describes their edges.
void cuts_add_batch(cut_list *cuts, const qc_matrix *checks, const edge_worth *edges,
                    uint32_t count);
