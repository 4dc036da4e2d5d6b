// A uniform quantizer for one real sample. It has 2^bits cells, numbered from the most negative.
// Zero is an edge, and the two outer cells are endless. Its width is the one that keeps the most
// capacity at the nearest whole decibel of SNR. Any thread may call these functions, and they give
// the same bits on every CPU.
#pragma once
#include "radio/modem/modem.h"

enum { QUANTIZER_MAX_BITS = 8 };

typedef struct {
    const modem *used;
    double amplitude; // sqrt(snr)
    double width;     // of a cell, in the noise's standard deviation
    unsigned cells;
} quantizer;

quantizer quantizer_for(modulation which, double amplitude, unsigned bits);
// `sample` and the result of quantizer_middle are in the noise's standard deviation.
unsigned quantizer_cell(const quantizer *self, double sample);
double quantizer_middle(const quantizer *self, unsigned cell);
// The exact LLR of each bit of the label, given the cell, as base/llr.h has them.
void quantizer_llrs(const quantizer *self, unsigned cell, int16_t llr[MODEM_MAX_LABEL_BITS]);
// The capacity that is left, in information bits for each code bit.
double quantizer_information(const quantizer *self);
// The same, of the quantizer for this SNR.
double quantizer_capacity(modulation which, double snr_db, unsigned bits);
