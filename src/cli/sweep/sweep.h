// Running and merging sweeps. An outcome is the object that --json prints, for the caller to
// release. A sweep that failed or was interrupted may have one too; else it is NULL.
#pragma once
#include "base/options.h"

#include <jansson.h>

bool sweep_run(const arguments *given, json_t **outcome, failure *why);
// Copies the complete points of the folders that the operands name into `folder`.
bool sweep_merge(const arguments *given, const char *folder, json_t **outcome, failure *why);

// Takes the complete `points` over.
json_t *sweep_outcome(const json_t *plan, json_t *points);
void sweep_print(const json_t *outcome, FILE *out);
