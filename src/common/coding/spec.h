// From what a user writes to a code_spec.
#pragma once
#include "base/document/document.h"
#include "coding/code.h"

// Reads the keys of one code. The spec points into `map`; release it also after a failure.
bool code_spec_read(const document *map, code_spec *spec, failure *why);
void code_spec_release(code_spec *spec);
// Sets `file`, `matrix`, `standard` or `ensemble`, by what a name or a path stands for.
void code_spec_classify(const char *name, code_spec *spec);
// A text that is equal for equal specs. The caller frees it.
char *code_spec_label(const code_spec *spec);
// "nr", "wifi" or "uncoded"; NULL for STANDARD_NONE.
const char *code_standard_name(code_standard standard);
bool code_standard_read(const char *name, code_standard *standard);
// A rate as a fraction or a number: "5/6" or "0.5".
bool code_rate_read(const char *text, double *rate);
