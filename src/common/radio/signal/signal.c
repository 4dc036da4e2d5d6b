// A signal's memory.
#include "base/memory.h"
#include "radio/capacity.h"
#include "radio/signal/layout.h"

enum { FULL_SCALE = 32000, NOISE_REACH = 8, SAMPLE_BITS = 16, GAIN_BITS = 16 };

size_t radio_signal_samples(const radio_signal *self) {
    return modem_samples(self->channel.modulation, self->bits);
}

// The 16-bit words before the gains.
static size_t sample_words(const radio_signal *self) {
    size_t count = radio_signal_samples(self);
    return self->cell_bits ? (count * self->cell_bits + SAMPLE_BITS - 1) / SAMPLE_BITS : count;
}

size_t radio_signal_bytes(const radio_signal *self) {
    return sample_words(self) * sizeof(int16_t) + self->gains * sizeof(gain_code);
}

size_t radio_signal_link_bits(modulation which, size_t bits, unsigned cell_bits, uint32_t blocks) {
    size_t gains = gains_count(&(radio_model){.fading = FADING_RAYLEIGH, .blocks = blocks},
                               modem_symbols(which, bits));
    return modem_samples(which, bits) * (cell_bits ? cell_bits : SAMPLE_BITS) + gains * GAIN_BITS;
}

void signal_allocate(radio_signal *self) {
    self->samples = memory_resize(NULL, radio_signal_bytes(self), 1);
}

gain_code *signal_gains(const radio_signal *self) {
    return (gain_code *)self->samples + sample_words(self);
}

bool signal_is_plain(const radio_signal *self) {
    return !self->gains && !self->cell_bits &&
           modem_label_bits(modem_of(self->channel.modulation)) == 1;
}

// The strongest block's largest level, plus the noise, just fits.
double signal_step(const radio_signal *self) {
    if (signal_is_plain(self))
        return channel_sample_step(self->channel);
    const gain_code *gains = signal_gains(self);
    gain_code strongest = 0;
    for (size_t block = 0; block < self->gains; block++)
        strongest = gains[block] > strongest ? gains[block] : strongest;
    double amplitude = self->gains ? gain_amplitude(strongest) : channel_amplitude(self->channel);
    return (amplitude * modem_peak(modem_of(self->channel.modulation)) + NOISE_REACH) / FULL_SCALE;
}

float signal_block_amplitude(const radio_signal *self, size_t block) {
    return self->gains ? gain_amplitude(signal_gains(self)[block])
                       : (float)channel_amplitude(self->channel);
}

void signal_amplitudes(const radio_signal *self, size_t first, size_t count, float *amplitudes) {
    size_t symbols = signal_symbols(self), blocks = self->gains ? self->gains : 1;
    if (self->gains == symbols) {
        const gain_code *gains = signal_gains(self) + first;
        for (size_t i = 0; i < count; i++)
            amplitudes[i] = gain_amplitude(gains[i]);
        return;
    }
    for (size_t i = 0; i < count;) {
        size_t block = gains_block_of(first + i, blocks, symbols);
        size_t end = gains_block_start(block + 1, blocks, symbols) - first;
        float amplitude = signal_block_amplitude(self, block);
        for (end = end < count ? end : count; i < end; i++)
            amplitudes[i] = amplitude;
    }
}

radio_signal radio_signal_copy(const radio_signal *self) {
    radio_signal copy = *self;
    if (self->samples)
        copy.samples = memory_copy(self->samples, radio_signal_bytes(self));
    return copy;
}

radio_signal radio_signal_take(radio_signal *self) {
    radio_signal taken = *self;
    self->samples = NULL;
    return taken;
}

void radio_signal_clear(radio_signal *self) {
    free(self->samples);
    self->samples = NULL;
}

bool radio_signal_adopt(radio_signal *self, void *bytes, size_t size) {
    if ((self->gains > FADING_MAX_BLOCKS && self->gains != signal_symbols(self)) ||
        (self->channel.erases && (self->channel.modulation || !signal_is_plain(self))) ||
        size != radio_signal_bytes(self))
        return false;
    self->samples = bytes;
    if (self->cell_bits)
        self->cell_capacity = signal_cell_capacity(self);
    return true;
}

double radio_signal_capacity(const radio_signal *self) {
    return self->cell_bits ? self->cell_capacity : capacity_of_state(self->channel);
}
