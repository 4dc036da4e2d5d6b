// The project's parsers as functions of any bytes, for libFuzzer (main.c) and for seeded mutations
// (tests/unit/node/test_mutations.c). A broken property fails a cmocka assertion.
#pragma once
#include "base/error.h"
#include "coding/storage/code_file.h"

#include <glob.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    const char *name;
    // Whether the input was accepted.
    bool (*run)(const uint8_t *bytes, size_t size);
    // Valid inputs: a glob(3) pattern with braces, from the project's root.
    const char *samples;
} fuzz_target;

extern const fuzz_target fuzz_code, fuzz_ensemble, fuzz_greeting, fuzz_matrix, fuzz_topology,
    fuzz_trace, fuzz_wire;

// The caller frees the list with globfree.
glob_t fuzz_find_samples(const fuzz_target *target);
// A refusal is bad input, and names the file. Returns false.
bool fuzz_refused(const failure *why, const char *origin);
// The bytes as text for the caller to free, or NULL when they are rightly refused.
char *fuzz_text(const char *origin, const uint8_t *bytes, size_t size);
// Whether the graph is cheap enough to work with at every input.
bool fuzz_graph_is_small(const code_graph *graph);
// An accepted graph must survive a code file and carry a frame with each of its bins. Takes it
// over.
void fuzz_use_graph(code_graph *graph, payload_check check);
