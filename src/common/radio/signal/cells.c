// Quantized signals. Each block has the quantizer that suits its own gain.
#include "base/memory.h"
#include "radio/quantizer.h"
#include "radio/signal/layout.h"

#include <assert.h>

enum { GROUP_SHIFT = 7, GROUPS = (UINT16_MAX >> GROUP_SHIFT) + 1 }; // of gains, at most 1 dB wide

typedef struct {
    size_t first, end; // symbols
    quantizer cut;
} signal_block;

static size_t count_blocks(const radio_signal *self) {
    return self->gains ? self->gains : 1;
}

static signal_block block_of(const radio_signal *self, size_t block) {
    size_t blocks = count_blocks(self), symbols = signal_symbols(self);
    return (signal_block){gains_block_start(block, blocks, symbols),
                          gains_block_start(block + 1, blocks, symbols),
                          quantizer_for(self->channel.modulation,
                                        signal_block_amplitude(self, block), self->cell_bits)};
}

// A cell may straddle two bytes. Its lowest bit comes first.
static void put_cell(radio_signal *self, size_t sample, unsigned cell) {
    size_t start = sample * self->cell_bits;
    uint8_t *bytes = (uint8_t *)self->samples + start / 8;
    bytes[0] |= (uint8_t)(cell << start % 8);
    if (start % 8 + self->cell_bits > 8)
        bytes[1] |= (uint8_t)(cell >> (8 - start % 8));
}

unsigned signal_cell(const radio_signal *self, size_t sample) {
    size_t start = sample * self->cell_bits;
    const uint8_t *bytes = (const uint8_t *)self->samples + start / 8;
    unsigned both = bytes[0] | (start % 8 + self->cell_bits > 8 ? bytes[1] << 8 : 0);
    return both >> start % 8 & ((1U << self->cell_bits) - 1);
}

radio_signal radio_signal_quantize(const radio_signal *heard, unsigned bits) {
    assert(!heard->cell_bits && bits >= 1 && bits <= QUANTIZER_MAX_BITS);
    radio_signal made = {
        .channel = {.snr_db = heard->channel.snr_db, .modulation = heard->channel.modulation},
        .bits = heard->bits,
        .gains = heard->gains,
        .cell_bits = bits};
    made.samples = memory_zeroed(radio_signal_bytes(&made), 1);
    memcpy(signal_gains(&made), signal_gains(heard), made.gains * sizeof(gain_code));
    size_t symbols = signal_symbols(heard), samples = radio_signal_samples(heard);
    double step = signal_step(heard);
    for (size_t index = 0; index < count_blocks(&made); index++) {
        signal_block block = block_of(&made, index);
        for (size_t offset = 0; offset < samples; offset += symbols)
            for (size_t i = offset + block.first; i < offset + block.end; i++)
                put_cell(&made, i, quantizer_cell(&block.cut, heard->samples[i] * step));
    }
    made.cell_capacity = signal_cell_capacity(&made);
    return made;
}

void signal_demodulate_cells(const radio_signal *self, int16_t *llr) {
    const modem *used = modem_of(self->channel.modulation);
    size_t symbols = signal_symbols(self), known_in[1 << QUANTIZER_MAX_BITS] = {0};
    unsigned label_bits = modem_label_bits(used);
    int16_t of_cell[1 << QUANTIZER_MAX_BITS][MODEM_MAX_LABEL_BITS];
    for (size_t index = 0; index < count_blocks(self); index++) {
        signal_block block = block_of(self, index);
        for (unsigned dimension = 0; dimension < used->dimensions; dimension++)
            for (size_t i = block.first; i < block.end; i++) {
                unsigned cell = signal_cell(self, dimension * symbols + i);
                // A short block meets only a few of the cells.
                if (known_in[cell] != index + 1)
                    quantizer_llrs(&block.cut, cell, of_cell[cell]);
                known_in[cell] = index + 1;
                for (unsigned place = 0; place < label_bits; place++) {
                    size_t bit = modem_row_start(used, symbols, dimension, place) + i;
                    if (bit < self->bits)
                        llr[bit] = of_cell[cell][place];
                }
            }
    }
}

// Blocks of nearly the same gain are taken together, at their mean.
double signal_cell_capacity(const radio_signal *self) {
    modulation which = self->channel.modulation;
    if (!self->gains)
        return quantizer_capacity(which, self->channel.snr_db, self->cell_bits);
    const gain_code *gains = signal_gains(self);
    double counts[GROUPS] = {0}, sums[GROUPS] = {0}, capacity = 0;
    for (size_t block = 0; block < self->gains; block++) {
        counts[gains[block] >> GROUP_SHIFT]++;
        sums[gains[block] >> GROUP_SHIFT] += gain_amplitude(gains[block]);
    }
    for (size_t group = 0; group < GROUPS; group++)
        if (counts[group] > 0) {
            quantizer cut = quantizer_for(which, sums[group] / counts[group], self->cell_bits);
            capacity += counts[group] * quantizer_information(&cut);
        }
    return capacity / self->gains;
}
