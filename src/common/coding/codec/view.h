// The part of a code that one decoding stage sees: some groups of checks over some groups of bits.
// The bits outside are known, and go into the syndrome.
#pragma once
#include "coding/decode/decoder.h"
#include "coding/ladder/ladder.h"
#include "coding/matrix/code_graph.h"

// A set of groups. The base has the base checks and the lower bits. An expurgated layer has
// checks; a lengthened one has bits, and the checks of its syndrome code.
typedef unsigned group_set;
enum { GROUP_BASE = 1 };

static inline group_set group_of_layer(unsigned layer) {
    return 2U << layer;
}

typedef struct {
    group_set checks, bits;
    const ladder *ladder; // when set, the checks are the base's as cut by the first `rungs` rungs
    unsigned rungs;
} view_shape;

// Bits that lie together in the view and in the word.
typedef struct {
    uint32_t in_view, in_word, count;
} bit_run;

typedef struct {
    view_shape shape;
    qc_matrix *matrix;
    qc_matrix *known; // the same checks over the bits outside; NULL when they have none
    decoder *decoder;
    bit_run *runs;
    size_t run_count;
    const uint32_t *word_places; // when set, where each of the view's bits lies, in place of `runs`
    uint32_t layer_offset[MAX_LAYERS]; // where a layer's bin lies in the syndrome
} codec_view;

// Every group that has bits.
group_set view_all_bits(const code_graph *graph);
codec_view *codec_view_create(const code_graph *graph, view_shape shape,
                              decoder_algorithm algorithm);
void codec_view_destroy(codec_view *view);
