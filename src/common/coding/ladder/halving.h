// Cuts that need no analysis: the longest check is always cut in the middle.
#pragma once
#include "coding/ladder/cuts.h"

// Adds steps until there are `steps`, or no check is left to cut.
void cuts_halve(cut_list *cuts, uint32_t steps);
