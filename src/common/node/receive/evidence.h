// What one decode starts from: all that has reached a receiver about one message.
#pragma once
#include "coding/codec/codec.h"
#include "network/topology.h"
#include "radio/signal.h"

// Samples from a relay that repeats, extends, amplifies or quantizes the word.
typedef struct {
    int sender;
    radio_signal signal;
} relayed_signal;

// It owns its memory. A zeroed one is empty.
typedef struct {
    // Soft evidence.
    radio_signal soft; // the sender's own samples, which may be absent
    relayed_signal *relayed;
    size_t relayed_count;
    // Hard evidence.
    known_bin bins[MAX_LAYERS];
    size_t bin_count;
    uint8_t *ladder; // the bits of the first `rungs` rungs
    unsigned rungs;
    // Made by evidence_load: the LLRs of bits that are not the word's own.
    further_bits *further;
    size_t further_count;
} evidence;

// Copies the signal.
void evidence_add_relayed(evidence *self, int sender, const radio_signal *signal);
evidence evidence_copy(const evidence *self, const code *sent);
void evidence_clear(evidence *self);
// Gives the decoder of `sender`'s word its input. `llr` has room for that word, and both it and the
// evidence must outlive the frame.
void evidence_load(evidence *self, const topology *network, int sender, int16_t *llr,
                   codec_frame *frame);

// The information in a signal as it came, for each of its bits: on an erasure link, the share that
// was not erased in this frame.
double evidence_capacity(const radio_signal *signal);
// Whether a word of this code has a fair chance, where the capacity should reach `needed`.
bool evidence_may_suffice(double capacity, double needed, const code *sent);
