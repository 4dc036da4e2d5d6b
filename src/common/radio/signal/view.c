// A signal's symbols, for recordings, pictures and counts of errors. No decoder uses this.
#include "base/bits.h"
#include "base/memory.h"
#include "radio/quantizer.h"
#include "radio/signal/layout.h"

#include <math.h>

static double part_of(const radio_signal *self, size_t sample, double step, double amplitude) {
    if (self->channel.erases)
        return (self->samples[sample] > 0) - (self->samples[sample] < 0);
    if (!self->cell_bits)
        return self->samples[sample] * step;
    quantizer cut = quantizer_for(self->channel.modulation, amplitude, self->cell_bits);
    return quantizer_middle(&cut, signal_cell(self, sample));
}

void radio_signal_view(const radio_signal *self, size_t first, size_t count,
                       heard_symbol *symbols) {
    size_t total = signal_symbols(self);
    double step = signal_step(self);
    double steady = self->channel.erases ? 1 : channel_amplitude(self->channel);
    for (size_t i = 0; i < count; i++) {
        double amplitude =
            self->gains
                ? signal_block_amplitude(self, gains_block_of(first + i, self->gains, total))
                : steady;
        symbols[i] = (heard_symbol){.amplitude = amplitude};
        for (unsigned part = 0; part < modem_of(self->channel.modulation)->dimensions; part++)
            symbols[i].parts[part] = part_of(self, part * total + first + i, step, amplitude);
    }
}

// The sign is told apart first, so that it is right at any amplitude.
static unsigned nearest_label(const modem *used, double part, double amplitude) {
    unsigned best = 0;
    for (unsigned label = 2; label < 1U << modem_label_bits(used); label += 2)
        if (fabs(fabs(part) - amplitude * used->levels[label]) <
            fabs(fabs(part) - amplitude * used->levels[best]))
            best = label;
    return best | (part < 0);
}

symbol_errors radio_signal_errors(const radio_signal *self, const uint8_t *sent_bits) {
    const modem *used = modem_of(self->channel.modulation);
    symbol_errors errors = {.symbols = signal_symbols(self)};
    heard_symbol *heard = NEW_ARRAY(heard_symbol, errors.symbols);
    radio_signal_view(self, 0, errors.symbols, heard);
    for (size_t i = 0; i < errors.symbols; i++) {
        if (self->channel.erases && heard[i].parts[0] == 0) {
            errors.erased_symbols++;
            continue;
        }
        size_t before = errors.wrong_bits;
        for (unsigned dimension = 0; dimension < used->dimensions; dimension++) {
            unsigned label = nearest_label(used, heard[i].parts[dimension], heard[i].amplitude);
            for (unsigned place = 0; place < modem_label_bits(used); place++) {
                size_t bit = modem_row_start(used, errors.symbols, dimension, place) + i;
                errors.wrong_bits +=
                    bit < self->bits && (label >> place & 1) != bits_get(sent_bits, bit);
            }
        }
        errors.wrong_symbols += errors.wrong_bits > before;
    }
    free(heard);
    return errors;
}
