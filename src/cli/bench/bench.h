// The parts of `bilayer bench`. Each measures in rounds, with whatever it compares taking turns
// within a round, so that a change in the machine's load touches all alike.
#pragma once
#include "coding/code.h"

#include <jansson.h>
#include <stdatomic.h>

enum { BENCH_MAX_ROUNDS = 1000 };

typedef struct {
    const code *subject; // for all parts but the pipeline
    double snr_db;
    unsigned iterations; // of the fixed runs
    unsigned rounds;
    double seconds;               // of each run of the pipeline
    const atomic_bool *interrupt; // ends a part early once set
} bench_setup;

// Each returns its figures for the caller to release, or NULL when it failed.
json_t *bench_decoder(const bench_setup *setup, failure *why);
json_t *bench_encoder(const bench_setup *setup, failure *why);
json_t *bench_channel(const bench_setup *setup, failure *why);
json_t *bench_pipeline(const bench_setup *setup, failure *why);

// Prints the parts that the report holds.
void bench_print(const json_t *report);
