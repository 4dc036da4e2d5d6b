// Payloads to code words and back, with or without a relay's help. A codec holds the working
// memory for one code: one per thread. All bit vectors come from bits_create.
#pragma once
#include "coding/decode/decoder.h"
#include "coding/redundancy.h"

typedef struct codec codec;

typedef struct {
    bin_kind kind;
    const uint8_t *bits;
} known_bin;

typedef struct {
    redundancy_plan plan;
    const int16_t *llr; // plan.bits values
} further_bits;

// The state after one iteration. A stage works on some of the word's bits, and counts from 1.
typedef struct {
    unsigned iteration;
    uint32_t checks, violated;
    const uint8_t *word, *in_stage; // word_bits each: the decisions, and which of them it makes
} codec_progress;

typedef struct {
    const int16_t *llr;          // of the `length` transmitted bits; NULL when none were heard
    const further_bits *further; // redundancy; the LLRs of one bit add
    size_t further_count;
    known_bin bins[MAX_LAYERS];
    size_t bin_count; // at most one a layer
    // The first rungs of the code's ladder. With any, the decode ignores `bins`, and those
    // further bits that are no bits of the word.
    const uint8_t *ladder;
    unsigned rungs;
    // Leaves the CRC and the outer code out, if the code has them: `decoded` is then `converged`,
    // `payload` is not used, and `word` gets the decoder's decisions even after a failure.
    bool bare;
    // These two are for a bare frame of an LDPC code, with no rungs and no further bits.
    const uint8_t *syndrome; // the sums of the base checks over the word; NULL for zeros
    int16_t *posterior;      // out, unless NULL: an LLR for each of the word's bits
    // When set, it is called after each iteration, though never for a fountain code. It is slow.
    void (*observe)(void *context, const codec_progress *state);
    void *context;
    unsigned max_iterations; // of each stage: only `upper-syndrome` has more than one
    // Out.
    unsigned iterations;   // of all stages
    unsigned corrected;    // information bits that the outer code corrected
    bool converged;        // the decoder's word meets every check
    bool decoded;          // the CRC holds; for a code without one, the frame converged
    uint64_t edge_updates; // the work done
    // Out, into the caller's vectors.
    uint8_t *information; // the LDPC decoder's information bits, before the outer code
    uint8_t *payload;     // valid when `decoded`
    uint8_t *word;        // the exact word that was sent, when `decoded`; NULL when not wanted
} codec_frame;

// `source` must outlive the codec. Decoders are made when first needed.
codec *codec_create(const code *source, decoder_algorithm algorithm);
void codec_destroy(codec *self);

// Adds the CRC and the outer code: the information bits that codec_encode would encode.
void codec_protect(codec *self, const uint8_t *payload, uint8_t *information);
// `word` gets word_bits bits.
void codec_encode(codec *self, const uint8_t *payload, uint8_t *word);
// The same from information_bits bits, with no CRC or outer code.
void codec_encode_information(codec *self, const uint8_t *information, uint8_t *word);
// The `length` bits to transmit: `word` itself, or memory of the codec's until its next call.
const uint8_t *codec_transmitted(codec *self, const uint8_t *word);
void codec_bin(codec *self, const uint8_t *word, bin_kind kind, uint8_t *bin);
// `bits` gets plan.bits bits.
void codec_redundancy(codec *self, const uint8_t *word, redundancy_plan plan, uint8_t *bits);
// All rungs of the code's ladder, which it must have: see code_ladder.
void codec_ladder(codec *self, const uint8_t *word, uint8_t *bits);

// As decoder_batch_size.
size_t codec_batch_size(codec *self);
// Takes any number of frames, each with its own help.
void codec_decode(codec *self, codec_frame *frames, size_t count);

// Whether an LDPC code's transmitted bits, or these further bits, can be decoded from a perfect
// channel with no other help. Each costs a decode.
bool code_decodes_alone(const code *source);
bool redundancy_decodes_alone(const code *source, redundancy_plan plan);
