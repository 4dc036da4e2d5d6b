#include "radio/signal.h"

#include "base/memory.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

size_t radio_signal_samples(const radio_signal *self) {
    return modem_samples(self->channel.modulation, self->bits);
}

radio_signal radio_signal_send(const radio_model *link, uint64_t key, uint64_t frame,
                               const uint8_t *bits, size_t count) {
    radio_signal made = {.channel = channel_state_at(link, key, frame), .bits = count};
    made.samples = memory_resize(NULL, radio_signal_samples(&made), sizeof *made.samples);
    modem_of(link->modulation)->transmit(made.channel, key, frame, bits, count, made.samples);
    return made;
}

radio_signal radio_signal_copy(const radio_signal *self) {
    radio_signal copy = *self;
    if (self->samples)
        copy.samples = memory_copy(self->samples, radio_signal_samples(self) * sizeof(int16_t));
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

void radio_signal_demodulate(const radio_signal *self, int16_t *llr) {
    modem_of(self->channel.modulation)->demodulate(self->channel, self->samples, self->bits, llr);
}

double radio_signal_capacity(const radio_signal *self) {
    return capacity_of_state(self->channel);
}
