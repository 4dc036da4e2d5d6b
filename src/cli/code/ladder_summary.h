// A code's ladder, for `bilayer code info --ladder`.
#pragma once
#include "base/json.h"
#include "coding/code.h"

// Not for a fountain code.
json_t *ladder_summary(const code *source);
// Prints it as a table, and keeps it.
void ladder_summary_print(const json_t *summary);
