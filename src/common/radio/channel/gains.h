// Fading that changes within a frame. The frame's symbols are cut into blocks of equal length, and
// the receiver is told each block's gain.
#pragma once
#include "radio/channel/channel.h"

#include <string.h>

// An amplitude, sqrt(snr), in 16 bits: 6 of exponent and 10 of mantissa. That spans -180 to 204 dB
// in steps of at most 0.009 dB. Every code is valid, and a larger code is a larger amplitude.
typedef uint16_t gain_code;

enum { GAIN_SHIFT = 13, GAIN_ZERO_BITS = (127 - 30) << 23 }; // code 0, as the bits of a float

static inline float gain_amplitude(gain_code code) {
    uint32_t bits = ((uint32_t)code << GAIN_SHIFT) + GAIN_ZERO_BITS;
    float amplitude;
    memcpy(&amplitude, &bits, sizeof amplitude);
    return amplitude;
}

// The nearest code. The amplitude is not negative.
static inline gain_code gain_code_of(float amplitude) {
    int32_t bits;
    memcpy(&bits, &amplitude, sizeof bits);
    int32_t code = (bits - GAIN_ZERO_BITS + (1 << (GAIN_SHIFT - 1))) / (1 << GAIN_SHIFT);
    return (gain_code)(code < 0 ? 0 : code > UINT16_MAX ? UINT16_MAX : code);
}

// The first symbol of a block; that of block `blocks` is `symbols`.
static inline size_t gains_block_start(size_t block, size_t blocks, size_t symbols) {
    return blocks == symbols ? block : (size_t)((uint64_t)block * symbols / blocks);
}

static inline size_t gains_block_of(size_t symbol, size_t blocks, size_t symbols) {
    return blocks == symbols ? symbol : (size_t)((((uint64_t)symbol + 1) * blocks - 1) / symbols);
}

// How many gains a frame of `symbols` has on this link; 0 when one SNR holds for all of it.
size_t gains_count(const radio_model *model, size_t symbols);
// The key of one block's fades, from the link's key.
uint64_t gains_block_key(uint64_t key, size_t block);
// Writes the frame's gains. `count` is gains_count.
void gains_draw(const radio_model *model, uint64_t key, uint64_t frame, size_t count,
                gain_code *gains);
// The SNR of a steady channel whose capacity is the mean of these blocks' capacities.
double gains_effective_snr_db(modulation which, const gain_code *gains, size_t count);
