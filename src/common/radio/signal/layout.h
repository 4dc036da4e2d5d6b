// Where the parts of a signal lie in its memory, and how they are scaled. For this folder.
#pragma once
#include "radio/channel/gains.h"
#include "radio/modem/kernel.h"
#include "radio/signal.h"

static inline size_t signal_symbols(const radio_signal *self) {
    return modem_symbols(self->channel.modulation, self->bits);
}

// Gives the signal its memory, of the size that its other fields call for.
void signal_allocate(radio_signal *self);
gain_code *signal_gains(const radio_signal *self);
// One SNR and one bit a sample: such a signal is as channel_transmit writes it.
bool signal_is_plain(const radio_signal *self);
// What one step of a sample is worth, in the noise's standard deviation. It reads the gains.
double signal_step(const radio_signal *self);
// The amplitude during one block; a signal without gains has one block.
float signal_block_amplitude(const radio_signal *self, size_t block);
// The amplitude of each of `count` symbols.
void signal_amplitudes(const radio_signal *self, size_t first, size_t count, float *amplitudes);

// In cells.c, for a quantized signal.
unsigned signal_cell(const radio_signal *self, size_t sample);
void signal_demodulate_cells(const radio_signal *self, int16_t *llr);
double signal_cell_capacity(const radio_signal *self);
