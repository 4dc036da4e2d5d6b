// BPSK through an emulated channel. Bit 0 is sent as +1, and the noise has variance 1, so a
// sample is sqrt(snr) * x + n. Everything is a pure function of its key and frame number, gives
// the same bits on every CPU, and may be called from any thread.
#pragma once
#include "base/error.h"
#include "base/llr.h"

#include <stddef.h>
#include <stdint.h>

enum {
    CHANNEL_SNR_LIMIT_DB =
        200, // more counts as this much; at minus this, or NaN, no signal is left
    TRACE_MAX_FRAMES = 10000000,
    TRACE_MAX_BYTES = 256 << 20,
};

typedef unsigned modulation; // a row of the table in modem/modem.c; 0 is BPSK

typedef enum { FADING_NONE, FADING_RAYLEIGH, FADING_RICIAN } fading_kind;

// An SNR per frame, repeated when the run is longer.
typedef struct {
    double *snr_db;
    size_t count;
} snr_trace;

// A radio link, as a topology describes it.
typedef struct {
    double snr_db;  // the mean, under fading; unused with a trace or erasures
    double erasure; // the probability, if it `erases`
    bool erases;
    fading_kind fading;
    double k_factor;        // Rician: the direct path's power over the scattered power, linear
    double correlation;     // of the scattered gain from one frame to the next; 0 for independent
    const snr_trace *trace; // not owned
    modulation modulation;  // the sender's
} radio_model;

// The channel during one frame: all that the receiver is told beside the samples.
typedef struct {
    double snr_db;
    bool erases;
    double erasure;
    modulation modulation;
} channel_state;

snr_trace *snr_trace_read(const char *path, failure *why);
// `text` comes from text_decode; `origin` is for messages.
snr_trace *snr_trace_parse(const char *origin, const char *text, failure *why);
void snr_trace_destroy(snr_trace *trace);

// `key` stands for the seed and the link.
channel_state channel_state_at(const radio_model *model, uint64_t key, uint64_t frame);
// Writes `count` noisy samples, at any even address; an erased one is 0. `bits` comes from
// bits_create.
void channel_transmit(channel_state state, uint64_t key, uint64_t frame, const uint8_t *bits,
                      size_t count, int16_t *samples);
// The size of a symbol, sqrt(snr), in units of the noise's standard deviation.
double channel_amplitude(channel_state state);
// What one step of a sample is worth, in units of the noise's standard deviation.
double channel_sample_step(channel_state state);
// Safe for any state that a peer may send, NaN included.
void channel_demodulate(channel_state state, const int16_t *samples, size_t count, int16_t *llr);
// Adds nothing to the signal: `count` standard normal values of the stream `key`.
void channel_gaussian(uint64_t key, size_t count, float *values);
