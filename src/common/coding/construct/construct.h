// Deterministic quasi-cyclic codes from ensembles: the same bits on every machine.
#pragma once
#include "coding/matrix/code_graph.h"

enum {
    // Part of the cache's key. It is a digest of sample codes, which test_construct recomputes, so
    // the construction cannot change without it.
    CONSTRUCT_VERSION = 0x773b2265,
    CONSTRUCT_MIN_LENGTH = 500,
    CONSTRUCT_MAX_LENGTH = 2000000,
};

// The length is rounded to a whole number of circulants.
code_graph *construct_code(const ensemble *source, uint32_t length, uint64_t seed, failure *why);
// Adds an expurgated layer of `parity_bits` checks, rounded up to whole circulants.
bool construct_extra_layer(code_graph *graph, uint32_t parity_bits, uint64_t seed, failure *why);
