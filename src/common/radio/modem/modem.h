// The seam for modulations. A modem sends each real dimension of a symbol as one of a few levels,
// and knows its capacity. To add one, write a file in this folder and list it in modem.c. All
// functions are pure, and give the same bits on every CPU.
//
// Bits reach the symbols through the interleaver of 3GPP TS 38.212, 5.4.2.2: the word is cut into
// bits_per_symbol rows of equal length, and symbol s takes bit s of every row. Zeros fill up the
// last rows. As in TS 38.211, the real and the imaginary dimension take the rows in turn.
#pragma once
#include "radio/channel/channel.h"

enum { MODEM_MAX_LABEL_BITS = 3, MODEM_MAX_LEVELS = 1 << MODEM_MAX_LABEL_BITS };

typedef struct {
    const char *name;  // in a topology
    const char *title; // in print
    unsigned bits_per_symbol;
    unsigned dimensions; // real samples a symbol
    // A dimension's level for each label, whose first bit is its lowest. Their mean power is 1,
    // and the first bit is the sign: levels[2 * i + 1] is -levels[2 * i], and negative.
    const float *levels;
    // In information bits for each code bit, so between 0 and 1, with each bit demapped alone.
    double (*capacity)(double snr_db);
    // The inverse of `capacity`: -infinity at rate 0, and +infinity at rate 1.
    double (*limit_db)(double rate);
} modem;

enum { MODEM_COUNT = 4 };

const modem *modem_of(modulation which);
// The modem's row in the table.
modulation modem_row(const modem *self);

// What `bits` code bits take on the air.
static inline size_t modem_symbols(modulation which, size_t bits) {
    size_t each = modem_of(which)->bits_per_symbol;
    return (bits + each - 1) / each;
}

static inline size_t modem_samples(modulation which, size_t bits) {
    return modem_symbols(which, bits) * modem_of(which)->dimensions;
}

// The bits that one real sample carries.
static inline unsigned modem_label_bits(const modem *self) {
    return self->bits_per_symbol / self->dimensions;
}

// The code bit that gives bit `place` of the label of symbol 0 in this dimension; symbol s has the
// bit s later. It may lie past the word's end.
static inline size_t modem_row_start(const modem *self, size_t symbols, unsigned dimension,
                                     unsigned place) {
    return (place * self->dimensions + dimension) * symbols;
}

// The largest level.
double modem_peak(const modem *self);
// snr_db less E/N0, for an energy E of which a symbol has this many: 1 for Es/N0, and the
// information bits of a symbol for Eb/N0.
double modem_snr_over_energy_db(const modem *self, double per_symbol);
