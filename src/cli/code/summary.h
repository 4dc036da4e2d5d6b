// What the `code` commands say about a finite code and about an ensemble.
#pragma once
#include "base/json.h"
#include "coding/code.h"

// The code must have a graph.
json_t *code_summary(const code *source);
json_t *ensemble_summary(const ensemble *source);
// Prints either summary, as JSON or as a line for each known field, and releases it.
void code_summary_print(json_t *summary, bool as_json);
// Prints a user's text on one line, with its control characters as blanks.
void code_summary_print_text(const char *text);
