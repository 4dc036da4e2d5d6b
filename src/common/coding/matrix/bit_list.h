// The `punctured` and `shortened` keys of a code, as text: bits and inclusive ranges of bits, from
// 1. "1-768,900" and "[[1, 768], 900]" say the same.
#pragma once
#include "coding/matrix/code_graph.h"

// Gives the listed bits this role. NULL lists none.
bool bit_list_mark(const char *list, bit_role role, code_graph *graph, failure *why);
