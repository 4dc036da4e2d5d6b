// Chooses a ladder's steps, and says what each leaves for the channel to bring.
#pragma once
#include "coding/ladder/cuts.h"
#include "coding/matrix/code_graph.h"

// What a ladder is built on.
typedef struct {
    const code_graph *graph;
    const qc_matrix *later_rows;       // a standard's own further checks, in its order; or NULL
    uint32_t length, information_bits; // as in code_facts
    uint32_t message_bits;             // what the plain message costs
    ladder_recipe recipe;
} ladder_base;

typedef struct {
    cut_list cuts;
    uint32_t *word_places; // as in lifting.h
    double *needs;         // as in need.h, after each number of steps from 0 on
} ladder_plan;

// The caller releases all three parts.
ladder_plan ladder_plan_create(const ladder_base *base);
