// What a ladder is made of: for this folder, the code that owns it, and codec/.
#pragma once
#include "coding/ladder/cuts.h"
#include "coding/ladder/ladder.h"
#include "coding/matrix/code_graph.h"
#include "coding/storage/digest.h"

typedef struct {
    uint32_t steps;  // in this rung and those below it
    double capacity; // as ladder_capacity
} ladder_rung;

struct ladder {
    cut_list cuts;
    qc_matrix *finest; // the checks after all steps
    unsigned rung_count;
    ladder_rung rungs[LADDER_MAX_RUNGS + 1]; // entry 0 is the code alone
    uint32_t length, message_bits;
    char fingerprint[DIGEST_TEXT_SIZE];
};

// What a ladder is built on.
typedef struct {
    const code_graph *graph;
    uint32_t length, information_bits; // as in code_facts
    uint32_t message_bits;             // what the plain message costs
} ladder_base;

ladder *ladder_create(const ladder_base *base);
void ladder_destroy(ladder *self);
