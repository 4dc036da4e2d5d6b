// Passes a decoder's iterations on to a codec frame's observer, in terms of the whole word.
#pragma once
#include "coding/codec/codec.h"
#include "coding/codec/view.h"

typedef struct {
    const codec_view *view;
    const codec_frame *frame;
    size_t word_bits;
} stage_observer;

// A decoder's observer, whose context is a stage_observer.
void stage_observer_iteration(void *context, const decoder_frame *state);
