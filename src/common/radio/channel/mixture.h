// Two BPSK words that add under one noise of variance 1: a fresh word, and from the same first
// symbol on a bin's word, which is no longer. Like channel.h, it gives the same bits on every CPU.
#pragma once
#include "radio/channel/channel.h"

// The size of each word's symbols, in units of the noise's standard deviation.
typedef struct {
    double fresh, bin;
} mixture_levels;

typedef struct {
    mixture_levels levels; // they set the scale of the samples
    size_t count;
    size_t bin_count; // the samples that the bin's word covers
    int16_t *samples; // the owner's to free
} mixture;

// A receiver's view of one of the words, as channel_transmit would have written it.
typedef struct {
    channel_state channel;
    int16_t *samples; // the caller's to free
    size_t count;
} separated_word;

// Whether levels from a peer are safe to work with.
bool mixture_levels_are_valid(mixture_levels levels);
// Draws the noise of the stream `key` and adds the words. One whose level is 0 may be NULL.
void mixture_fill(mixture *self, uint64_t key, const uint8_t *fresh_word, const uint8_t *bin_word);
// Another sender's copy of the bin's word arrives in phase, and brings no noise of its own.
void mixture_reinforce(mixture *self, double level, const uint8_t *bin_word);

// The bin's channel when the fresh word counts as noise.
channel_state mixture_bin_channel(mixture_levels levels);
// The fresh word's channel when the bin's word is subtracted, or else counts as noise.
channel_state mixture_fresh_channel(mixture_levels levels, bool subtracted);
separated_word mixture_take_bin(const mixture *self);
// Subtracts `bin_word`. Without it, the samples that it covers are weighted down to suit.
separated_word mixture_take_fresh(const mixture *self, const uint8_t *bin_word);
