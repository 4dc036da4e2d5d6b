// What one decode starts from: all that has reached a receiver about one message.
#pragma once
#include "coding/codec/codec.h"
#include "radio/signal.h"

// It owns its memory. A zeroed one is empty.
typedef struct {
    radio_signal soft;          // samples of the word
    known_bin bins[MAX_LAYERS]; // hard: bits that are certain
    size_t bin_count;
} evidence;

evidence evidence_copy(const evidence *self, const code *sent);
void evidence_clear(evidence *self);
// Gives the decoder its input. `llr` has room for the code's length.
void evidence_load(const evidence *self, int16_t *llr, codec_frame *frame);
