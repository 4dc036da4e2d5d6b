// What a code is made of: for this folder and codec/, and for tests that bring their own graph.
#pragma once
#include "coding/code.h"
#include "coding/encode/encoder.h"
#include "coding/fountain/fountain.h"
#include "coding/ladder/ladder.h"
#include "coding/outer/outer_code.h"
#include "coding/storage/code_file.h"

// It has either a graph and an encoder, or a fountain.
struct code {
    code_facts facts;
    outer_code *outer;
    payload_check check; // asked for; a very short code may still have no room for an outer code
    code_graph *graph;
    encoder *encoder;
    bit_range *sent, *shortened; // of a graph's word; the sent bits in the order sent
    size_t sent_count, shortened_count;
    fountain *fountain;
    ladder_recipe ladder_recipe; // its ensemble's
    ladder *_Atomic ladder;      // NULL until code_ladder builds it
};

// Takes the graph, also when it fails.
code *code_from_graph(code_graph *graph, payload_check check, failure *why);
// Takes the fountain over.
code *code_from_fountain(fountain *made);
// Fills in `facts.fingerprint`, once all else is set.
void code_take_fingerprint(code *self);

// Whether the bits that are sent are the word as it is.
static inline bool code_sends_word(const code *self) {
    return self->sent_count == 1 && self->sent->count == self->facts.word_bits;
}

static inline void code_encode_information(const code *self, const uint8_t *information,
                                           uint8_t *word) {
    if (self->fountain)
        fountain_encode(self->fountain, information, word);
    else
        encoder_encode(self->encoder, information, word);
}
