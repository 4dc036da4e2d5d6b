#include "node/receive/evidence.h"

#include "base/bits.h"
#include "base/memory.h"
#include "coding/ladder/ladder.h"
#include "radio/capacity.h"

#include <math.h>
#include <string.h>

void evidence_add_relayed(evidence *self, int sender, const radio_signal *signal) {
    self->relayed = memory_resize(self->relayed, self->relayed_count + 1, sizeof *self->relayed);
    self->relayed[self->relayed_count++] = (relayed_signal){sender, radio_signal_copy(signal)};
}

evidence evidence_copy(const evidence *self, const code *sent) {
    evidence copy = {
        .soft = radio_signal_copy(&self->soft), .bin_count = self->bin_count, .rungs = self->rungs};
    for (size_t i = 0; i < self->relayed_count; i++)
        evidence_add_relayed(&copy, self->relayed[i].sender, &self->relayed[i].signal);
    for (size_t i = 0; i < self->bin_count; i++)
        copy.bins[i] = (known_bin){
            self->bins[i].kind,
            bits_duplicate(self->bins[i].bits, code_bin_bits(sent, self->bins[i].kind))};
    failure unused; // a ladder that has been used is built
    if (self->rungs)
        copy.ladder =
            bits_duplicate(self->ladder, ladder_bits(code_ladder(sent, &unused), self->rungs));
    return copy;
}

static void clear_further(evidence *self) {
    for (; self->further_count > 0; self->further_count--)
        free((int16_t *)self->further[self->further_count - 1].llr);
    free(self->further);
    self->further = NULL;
}

void evidence_clear(evidence *self) {
    radio_signal_clear(&self->soft);
    for (size_t i = 0; i < self->relayed_count; i++)
        radio_signal_clear(&self->relayed[i].signal);
    for (size_t i = 0; i < self->bin_count; i++)
        free((uint8_t *)self->bins[i].bits);
    clear_further(self);
    free(self->relayed);
    free(self->ladder);
    *self = (evidence){0};
}

static void add_llrs(int16_t *restrict sum, const int16_t *restrict more, size_t count) {
    for (size_t i = 0; i < count; i++) {
        int total = sum[i] + more[i];
        total = total > LLR_CERTAIN ? LLR_CERTAIN : total;
        sum[i] = (int16_t)(total < -LLR_CERTAIN ? -LLR_CERTAIN : total);
    }
}

static void load_relayed(evidence *self, const topology *network, const relayed_signal *piece,
                         int16_t *word_llr) {
    const topology_node *modulator = &network->nodes[network->nodes[piece->sender].modulator];
    int16_t *llr = memory_aligned(piece->signal.bits, sizeof *llr);
    radio_signal_demodulate(&piece->signal, llr);
    if (!modulator->further.bits) {
        add_llrs(word_llr, llr, piece->signal.bits);
        free(llr);
        return;
    }
    self->further = memory_resize(self->further, self->further_count + 1, sizeof *self->further);
    self->further[self->further_count++] = (further_bits){modulator->further, llr};
}

void evidence_load(evidence *self, const topology *network, int sender, int16_t *llr,
                   codec_frame *frame) {
    if (self->soft.samples)
        radio_signal_demodulate(&self->soft, llr);
    else
        memset(llr, 0, code_describe(network->nodes[sender].code)->length * sizeof *llr);
    clear_further(self);
    for (size_t i = 0; i < self->relayed_count; i++)
        load_relayed(self, network, &self->relayed[i], llr);
    frame->llr = llr;
    frame->further = self->further;
    frame->further_count = self->further_count;
    frame->ladder = self->ladder;
    frame->rungs = self->rungs;
    for (; frame->bin_count < self->bin_count; frame->bin_count++)
        frame->bins[frame->bin_count] = self->bins[frame->bin_count];
}

double evidence_capacity(const radio_signal *signal) {
    if (!signal->channel.erases)
        return radio_signal_capacity(signal);
    size_t kept = 0;
    for (size_t i = 0; i < signal->bits; i++)
        kept += signal->samples[i] != 0;
    return (double)kept / (double)signal->bits;
}

// Capacity is a mean. One word's noise may be kinder: its information varies around the capacity
// with a variance of V / length, and the dispersion V of these channels is about 3 C (1 - C) at
// most. Three deviations leave out one winnable decode in a thousand, at the very edge. Below the
// Shannon limit, that luck must also make up for the gap to the code's threshold, if that is known.
bool evidence_may_suffice(double capacity, double needed, const code *sent) {
    const code_facts *facts = code_describe(sent);
    double lucky = capacity + 3 * sqrt(fmax(3 * capacity * (1 - capacity), 0) / facts->length);
    if (capacity >= needed || lucky < needed || isnan(facts->threshold_db))
        return lucky >= needed;
    return lucky >=
           needed + capacity_of_state((channel_state){.snr_db = facts->threshold_db}) - facts->rate;
}
