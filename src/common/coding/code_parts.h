// What a code is made of: for this folder and codec/, and for tests that bring their own graph.
#pragma once
#include "coding/code.h"
#include "coding/encode/encoder.h"
#include "coding/fountain/fountain.h"
#include "coding/ladder/ladder.h"
#include "coding/outer/outer_code.h"

// It has either a graph and an encoder, or a fountain.
struct code {
    code_facts facts;
    outer_code *outer;
    bool with_outer_code; // asked for; a very short code may still have no room for one
    code_graph *graph;
    encoder *encoder;
    fountain *fountain;
    ladder *_Atomic ladder; // NULL until code_ladder builds it
};

// Takes the graph, also when it fails.
code *code_from_graph(code_graph *graph, bool with_outer_code, failure *why);
// Takes the fountain over.
code *code_from_fountain(fountain *made);
// Fills in `facts.fingerprint`, once all else is set.
void code_take_fingerprint(code *self);

// How many of these block columns are not punctured.
uint32_t code_sent_columns(const code_graph *graph, uint32_t first, uint32_t count);

static inline void code_encode_information(const code *self, const uint8_t *information,
                                           uint8_t *word) {
    if (self->fountain)
        fountain_encode(self->fountain, information, word);
    else
        encoder_encode(self->encoder, information, word);
}
