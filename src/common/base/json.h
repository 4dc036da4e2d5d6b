// The few conventions that all of the product's JSON shares.
#pragma once
#include <jansson.h>
#include <stdint.h>

// A real, or null for a figure that is not known (NaN or infinite).
json_t *json_figure(double value);
// An integer; or its digits as a string, when it is too large for a JSON reader to keep exactly.
json_t *json_count(uint64_t value);
// A string, with bytes that are no UTF-8 (as in a file's name) shown as '?'; null for NULL.
json_t *json_text(const char *text);
// Indented, with a final newline. The caller frees it.
char *json_format(const json_t *value);
// Prints to stdout and releases `value`.
void json_print(json_t *value);
