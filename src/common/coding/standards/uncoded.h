// No code at all, for the uncoded error rates that a modulation is checked against.
#pragma once
#include "coding/matrix/code_graph.h"

// A word whose `length` sent bits are the information itself. The caller destroys it.
code_graph *uncoded_graph(uint32_t length);
