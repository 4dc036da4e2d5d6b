// Between the callers' arrays and the packed bits and integer LLRs of the code beneath.
#pragma once
#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

// Fails for a byte that is neither 0 nor 1. `name` is for the message.
bool convert_pack(const uint8_t *bytes, size_t count, uint8_t *bits, const char *name,
                  failure *why);
void convert_unpack(const uint8_t *bits, size_t count, uint8_t *bytes);

typedef enum { LLRS_FINITE, LLRS_WITH_INFINITY, LLRS_WITH_NAN } llr_range;

// Rounds to the nearest step. Only an infinite value becomes LLR_CERTAIN.
llr_range convert_llrs(const float *values, size_t count, int16_t *llr);
