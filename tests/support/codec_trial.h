// One seeded frame, encoded and ready for a channel, bins and codec_decode.
#pragma once
#include "coding/codec/codec.h"
#include "radio/channel/channel.h"

typedef struct {
    const code *source;
    codec *coder;
    uint64_t number;
    uint8_t *payload, *word;
    int16_t *llr; // of a clean channel at first
    codec_frame frame;
} codec_trial;

code *open_code(code_spec spec); // or fails the test
codec_trial trial_create(const code *source, codec *coder, uint64_t number);
void trial_release(codec_trial *self);
void trial_transmit(codec_trial *self, channel_state channel);
void trial_add_bin(codec_trial *self, unsigned layer, bin_form forward);
// Whether the frame was decoded; the test fails if its payload or word is then wrong.
bool trial_delivered(const codec_trial *self);
bool trial_decode(codec_trial *self);
// How many of `frames` trials over this channel are delivered.
unsigned count_delivered(const code *source, channel_state channel, const bin_kind *bins,
                         size_t bin_count, unsigned frames);
