// An emulated channel. In each real dimension the symbols have mean power 1 and the noise has
// variance 1, so a sample is sqrt(snr) * x + n. Everything is a pure function of its key and frame
// number, gives the same bits on every CPU, and may be called from any thread.
#pragma once
#include "base/error.h"
#include "base/llr.h"

#include <stddef.h>
#include <stdint.h>

enum {
    CHANNEL_SNR_LIMIT_DB =
        200, // more counts as this much; at minus this, or NaN, no signal is left
    FADING_MAX_BLOCKS = 1024,
    FADING_EVERY_SYMBOL = INT32_MAX, // as a number of blocks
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

// For importance sampling (tilt.h): a draw is `depth_db` deeper with the probability `share`.
// Zeroed, it changes nothing.
typedef struct {
    double share, depth_db;
} tilt;

typedef enum { TILT_FADING, TILT_SHADOWING, TILT_KINDS } tilt_kind;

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
    uint32_t blocks;        // independent fades in a frame; 0 counts as 1
    double shadowing_db;    // the deviation of a normal value that each frame adds to the SNR
    tilt tilts[TILT_KINDS];
} radio_model;

// The channel during one frame. Where the fading changes within the frame, `snr_db` is the
// effective SNR: that of a steady channel with the same capacity.
typedef struct {
    double snr_db;
    double erasure;
    modulation modulation;
    bool erases;
} channel_state;

snr_trace *snr_trace_read(const char *path, failure *why);
// `text` comes from text_decode; `origin` is for messages.
snr_trace *snr_trace_parse(const char *origin, const char *text, failure *why);
void snr_trace_destroy(snr_trace *trace);

// Whether the SNR differs from one frame or symbol to another.
static inline bool channel_varies(const radio_model *model) {
    return model->fading != FADING_NONE || model->trace || model->shadowing_db > 0;
}

// `key` stands for the seed and the link. With a fade for every symbol, the SNR is the effective
// one of an endless frame.
channel_state channel_state_at(const radio_model *model, uint64_t key, uint64_t frame);
// The frame's SNR with its shadowing, but before its fading.
double channel_mean_snr_db(const radio_model *model, uint64_t key, uint64_t frame);
// The link's streams of random numbers. Stored seeds depend on their order.
typedef enum { STREAM_FADING, STREAM_NOISE, STREAM_SHADOWING, STREAM_BLOCKS } channel_stream;

// The next four are for a steady channel and one bit a sample, with bit 0 sent as +1.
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

// `count` standard normal values of the stream `key`.
void channel_gaussian(uint64_t key, size_t count, float *values);
