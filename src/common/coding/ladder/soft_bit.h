// Tables for a Gaussian approximation that follows a message's soft bit, the mean of
// tanh(LLR / 2). Soft bits multiply at a check, whatever the messages' densities, so their negative
// logarithms add. SNRs add at a bit. The tables hold the same bits on every machine, and are read
// with the functions of gauss.h.
#pragma once
#include "coding/construct/gauss.h"

typedef struct {
    gauss_piece loss[GAUSS_KNOTS];     // from an SNR to -log(soft bit)
    gauss_piece snr[GAUSS_KNOTS];      // and back
    gauss_piece soft_bit[GAUSS_KNOTS]; // from a loss
} soft_bit_tables;

const soft_bit_tables *soft_bit_tables_get(void);
