// The radio: modems, emulated channels and their capacities. This header is what the nodes use of
// it: one word as one receiver hears it, whatever the modulation and the channel. Any thread may
// call these functions, and they give the same bits on every CPU.
#pragma once
#include "radio/channel/channel.h"

// It owns its memory. A zeroed signal is absent.
typedef struct {
    channel_state channel;
    size_t bits; // the code bits that it carries
    // One block of radio_signal_bytes, as on the wire. First come the samples, or their packed
    // cells: the real parts of all symbols, then any imaginary parts. Then come the gains.
    int16_t *samples;
    uint32_t gains;       // one for each block of symbols; 0 when channel.snr_db holds for all
    unsigned cell_bits;   // of a quantized signal, else 0
    double cell_capacity; // of a quantized signal; kept, because it outlives the samples
} radio_signal;

// Modulates `count` bits, which come from bits_create, and passes them through the link's channel.
// `key` stands for the seed and the link.
radio_signal radio_signal_send(const radio_model *link, uint64_t key, uint64_t frame,
                               const uint8_t *bits, size_t count);
// Scales the noisy samples to unit power, block by block, and passes them through the link's
// channel. The result is an ordinary signal with the modulation of `heard`; hops with the SNRs a
// and b give it the SNR ab / (a + b + 1). `heard` is not quantized, and neither link erases.
radio_signal radio_signal_amplify(const radio_signal *heard, const radio_model *link, uint64_t key,
                                  uint64_t frame);
// Keeps only the cell of each sample, in 1 to 8 `bits`: see quantizer.h. `heard` is not quantized
// already, and its link does not erase.
radio_signal radio_signal_quantize(const radio_signal *heard, unsigned bits);

radio_signal radio_signal_copy(const radio_signal *self);
// Moves the signal out, and leaves its samples absent. The channel stays known.
radio_signal radio_signal_take(radio_signal *self);
// Frees the samples. The channel stays known.
void radio_signal_clear(radio_signal *self);
// Takes over `bytes`, from a peer, as the `samples` of a signal whose other fields are set, but for
// `cell_capacity`. False, with nothing taken, when the fields and the size do not fit together.
bool radio_signal_adopt(radio_signal *self, void *bytes, size_t size);

// Real samples: two for each complex symbol.
size_t radio_signal_samples(const radio_signal *self);
size_t radio_signal_bytes(const radio_signal *self);
// The bits that a digital link spends on the cells and gains of a signal of `bits` code bits, heard
// on a link with this many fading `blocks`. With `cell_bits` 0, on its whole samples.
size_t radio_signal_link_bits(modulation which, size_t bits, unsigned cell_bits, uint32_t blocks);
// The blocks of an amplified signal, from those of its two hops: the fewest equal ones that cut the
// frame wherever either hop's do.
uint32_t radio_signal_common_blocks(uint32_t first, uint32_t second);

// Writes an LLR for each of its bits.
void radio_signal_demodulate(const radio_signal *self, int16_t *llr);
// In information bits for each code bit. It needs no samples.
double radio_signal_capacity(const radio_signal *self);

// One symbol as it was heard, for people to look at. Its phase is already turned back.
typedef struct {
    double parts[2]; // real and imaginary, in the noise's standard deviation; of a cell, its middle
    double amplitude; // sqrt(snr); 1 on an erasure link, where a part is -1, 0 or 1
} heard_symbol;

void radio_signal_view(const radio_signal *self, size_t first, size_t count, heard_symbol *symbols);

// What a receiver without a code would get wrong, if it took the nearest point for each symbol.
typedef struct {
    size_t symbols, wrong_symbols, erased_symbols, wrong_bits;
} symbol_errors;

symbol_errors radio_signal_errors(const radio_signal *self, const uint8_t *sent_bits);
