// The radio: modems, emulated channels and their capacities. This header is what the nodes use of
// it: one word as one receiver hears it, whatever the modulation and the channel.
#pragma once
#include "radio/channel/channel.h"

// It owns its memory. A zeroed signal is absent.
typedef struct {
    channel_state channel;
    size_t bits;      // the code bits that it carries
    int16_t *samples; // radio_signal_samples of them
} radio_signal;

// Modulates `count` bits, which come from bits_create, and passes them through the link's channel.
// `key` stands for the seed and the link.
radio_signal radio_signal_send(const radio_model *link, uint64_t key, uint64_t frame,
                               const uint8_t *bits, size_t count);
radio_signal radio_signal_copy(const radio_signal *self);
// Moves the signal out, and leaves its samples absent. The channel stays known.
radio_signal radio_signal_take(radio_signal *self);
// Frees the samples. The channel stays known.
void radio_signal_clear(radio_signal *self);

size_t radio_signal_samples(const radio_signal *self);
// Writes an LLR for each of its bits.
void radio_signal_demodulate(const radio_signal *self, int16_t *llr);
// In information bits for each code bit.
double radio_signal_capacity(const radio_signal *self);
