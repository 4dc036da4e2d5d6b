// The seam for modulations. A modem turns code bits into symbols and sends them through a channel,
// turns the samples back into LLRs, and knows its capacity. To add one, write a file in this folder
// and list it in modem.c. All functions are pure, and give the same bits on every CPU.
#pragma once
#include "radio/channel/channel.h"

typedef struct {
    const char *name;
    unsigned bits_per_symbol;
    unsigned dimensions; // real samples a symbol
    // Writes modem_samples(count) noisy samples for `count` bits, which come from bits_create.
    void (*transmit)(channel_state state, uint64_t key, uint64_t frame, const uint8_t *bits,
                     size_t count, int16_t *samples);
    // Writes `count` LLRs, as base/llr.h has them. Safe for any state that a peer may send.
    void (*demodulate)(channel_state state, const int16_t *samples, size_t count, int16_t *llr);
    // In information bits for each code bit, so between 0 and 1.
    double (*capacity)(double snr_db);
    // The inverse of `capacity`: -infinity at rate 0, and +infinity at rate 1.
    double (*limit_db)(double rate);
} modem;

const modem *modem_of(modulation which);

// What `bits` code bits take on the air.
static inline size_t modem_symbols(modulation which, size_t bits) {
    size_t each = modem_of(which)->bits_per_symbol;
    return (bits + each - 1) / each;
}

static inline size_t modem_samples(modulation which, size_t bits) {
    return modem_symbols(which, bits) * modem_of(which)->dimensions;
}
