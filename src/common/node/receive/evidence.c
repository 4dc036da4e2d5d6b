#include "node/receive/evidence.h"

#include "base/bits.h"

#include <stdlib.h>

evidence evidence_copy(const evidence *self, const code *sent) {
    evidence copy = *self;
    copy.soft = radio_signal_copy(&self->soft);
    for (size_t i = 0; i < self->bin_count; i++)
        copy.bins[i].bits =
            bits_duplicate(self->bins[i].bits, code_bin_bits(sent, self->bins[i].kind));
    return copy;
}

void evidence_clear(evidence *self) {
    radio_signal_clear(&self->soft);
    for (; self->bin_count > 0; self->bin_count--)
        free((uint8_t *)self->bins[self->bin_count - 1].bits);
}

void evidence_load(const evidence *self, int16_t *llr, codec_frame *frame) {
    radio_signal_demodulate(&self->soft, llr);
    frame->llr = llr;
    for (; frame->bin_count < self->bin_count; frame->bin_count++)
        frame->bins[frame->bin_count] = self->bins[frame->bin_count];
}
