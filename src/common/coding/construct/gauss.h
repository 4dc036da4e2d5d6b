// Tables for the reciprocal-channel approximation, which takes every message for the output of a
// Gaussian channel and keeps only its SNR. SNRs add at a variable, and their reciprocals at a
// check. The tables hold the same bits on every machine.
#pragma once
#include <stdint.h>
#include <string.h>

// The knots are the floats from 2^-24 to 2^7 whose low GAUSS_STEP_BITS bits are zero.
enum { GAUSS_STEP_BITS = 18, GAUSS_FIRST_KNOT = (127 - 24) << 5, GAUSS_KNOTS = 31 << 5 };
#define GAUSS_LEAST_SNR 0x1p-24F
#define GAUSS_MOST_SNR 127.0F

typedef struct {
    float offset, slope;
} gauss_piece;

typedef struct {
    gauss_piece entropy[GAUSS_KNOTS];    // of a bit, given the message: 1 - capacity
    gauss_piece reciprocal[GAUSS_KNOTS]; // the SNR whose capacity is that entropy
} gauss_tables;

const gauss_tables *gauss_tables_get(void);
// For tables of other functions: `values` has one at each of the knots 0 to GAUSS_KNOTS.
double gauss_knot(uint32_t index);
void gauss_join_knots(gauss_piece *table, const double *values);
// Within 3%.
float gauss_snr_of_entropy(float entropy);

static inline float gauss_clamp(float snr) {
    snr = snr > GAUSS_LEAST_SNR ? snr : GAUSS_LEAST_SNR;
    return snr < GAUSS_MOST_SNR ? snr : GAUSS_MOST_SNR;
}

// These take an SNR from gauss_clamp.
static inline const gauss_piece *gauss_piece_at(const gauss_piece *table, float snr) {
    uint32_t bits;
    memcpy(&bits, &snr, sizeof bits);
    return table + ((bits >> GAUSS_STEP_BITS) - GAUSS_FIRST_KNOT);
}

static inline float gauss_value(const gauss_piece *table, float snr) {
    const gauss_piece *piece = gauss_piece_at(table, snr);
    return piece->offset + piece->slope * snr;
}

static inline float gauss_slope(const gauss_piece *table, float snr) {
    return gauss_piece_at(table, snr)->slope;
}
