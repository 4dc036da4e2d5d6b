// What a ladder is made of: for this folder, the code that owns it, codec/ and its design.
#pragma once
#include "coding/ladder/ladder.h"
#include "coding/ladder/plan.h"
#include "coding/storage/digest.h"

// In bits a symbol: how far one rung's true need is from what the analysis expects, as a rule.
#define LADDER_ANALYSIS_ERROR 0.002

typedef struct {
    uint32_t steps;  // in this rung and those below it
    double capacity; // as ladder_capacity
} ladder_rung;

struct ladder {
    cut_list cuts;
    uint32_t *word_places; // of the cuts' bits, as in lifting.h; NULL for the word's own order
    qc_matrix *finest;     // the checks after all steps
    unsigned rung_count;
    ladder_rung rungs[LADDER_MAX_RUNGS + 1]; // entry 0 is the code alone
    uint32_t length, message_bits;
    bool designed;
    char fingerprint[DIGEST_TEXT_SIZE];
};

ladder *ladder_create(const ladder_base *base);
void ladder_destroy(ladder *self);
// All rungs' bits. Both vectors come from bits_create.
void ladder_encode(const ladder *self, const uint8_t *word, uint8_t *bits);
// The first request aims this many bits a symbol above what the average frame needs.
double ladder_safety(uint32_t length, double capacity);
