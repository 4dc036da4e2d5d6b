// The modems' inner loops over one dimension of some symbols, once for each instruction set. All
// give the same bits. `amplitudes` has sqrt(snr) for each symbol, `noise` has standard normal
// values, and a `step` is what one step of a sample is worth, in the noise's standard deviation.
#pragma once
#include "radio/modem/modem.h"

enum { MODEM_CHUNK = 2048 }; // the most symbols in one call

typedef struct {
    // `rows[place]` has bit `place` of each label, packed, with whole bytes readable.
    void (*transmit)(const modem *used, const uint8_t *const rows[], const float *amplitudes,
                     const float *noise, size_t count, float step, int16_t *samples);
    // Scales what was `heard` to unit power, sends it at `next_amplitudes`, adds the noise, and
    // scales the sum so that all its noise has variance 1.
    void (*amplify)(const int16_t *heard, float heard_step, const float *amplitudes,
                    const float *next_amplitudes, const float *noise, size_t count, float step,
                    int16_t *samples);
    // `llr[place]` gets the LLRs of bit `place` of each label.
    void (*demap)(const modem *used, const int16_t *samples, float step, const float *amplitudes,
                  size_t count, int16_t llr[][MODEM_CHUNK]);
} modem_kernel;

extern const modem_kernel modem_kernel_portable;
extern const modem_kernel modem_kernel_avx2; // on x86-64 only
