// What the library's opaque types are made of.
#pragma once
#include "coding/code_parts.h"
#include "coding/codec/codec.h"
#include "coding/matrix/formats/matrix_file.h"
#include "library/call.h"

#include <stdatomic.h>

struct bilayer_code {
    code *inner;         // always an LDPC code
    atomic_size_t users; // the caller, and each codec
    matrix_notices notices;
};

// The memory of one frame among those that go through the decoder together.
typedef struct {
    int16_t *llr, *posterior;
    uint8_t *information, *word, *syndrome;
    uint8_t *bins[MAX_LAYERS]; // by layer
    bool has_certain_bits;
} frame_memory;

struct bilayer_codec {
    bilayer_code *code;
    codec *inner;
    uint8_t *word, *bits; // scratch; `bits` is as large as any part of a frame
    // Each is made when first needed.
    frame_memory *memory;
    codec_frame *frames;
    size_t group;        // the size of those two
    uint32_t *positions; // of the information bits in the word
};

bool find_bin(const bilayer_code *self, const char *layer, const char *form, bin_kind *kind,
              failure *why);
// Syndromes are of whole words, so the n bits must be the whole word.
bool check_syndromes(const bilayer_code *self, failure *why);
void codec_release_frames(bilayer_codec *self);
