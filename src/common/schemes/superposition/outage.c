// Superposition with ideal codes. A failure spoils the blocks after it, so there is no closed form:
// this follows a long seeded run, with fading of its own.
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "network/bin_set.h"
#include "radio/capacity.h"
#include "schemes/superposition/superposition.h"

#include <math.h>

enum { FRAMES = 200000, CORRELATED_FRAMES = 50000 }; // a correlated draw takes several steps
enum { LOWEST_DB = -50, POINTS_PER_DB = 20, POINTS = 70 * POINTS_PER_DB };

typedef struct {
    const topology *network;
    double loss;                          // the penalty, as a ratio of amplitudes
    double alone, helped, relay_word;     // the capacities that the decodes need
    double covered;                       // the share of a block under the relay's word
    bool relay_knows_bin, dest_knows_bin; // of the frame before
    double capacities[POINTS];            // a table: the integral is too slow for a million blocks
} ideal_run;

static double capacity_of(const ideal_run *self, channel_state channel) {
    double place = fmin(fmax((channel.snr_db - LOWEST_DB) * POINTS_PER_DB, 0), POINTS - 2);
    const double *below = &self->capacities[(size_t)place];
    return below[0] + (place - floor(place)) * (below[1] - below[0]);
}

static double gain_of(const ideal_run *self, int index, uint64_t frame) {
    const topology_link *link = &self->network->links[index];
    return self->loss * superposition_gain(link, random_named(link->key, "theory"), frame);
}

static double fresh_capacity(const ideal_run *self, mixture_levels levels, bool subtracted) {
    double clean = capacity_of(self, mixture_fresh_channel(levels, true));
    if (subtracted)
        return clean;
    return clean +
           self->covered * (capacity_of(self, mixture_fresh_channel(levels, false)) - clean);
}

// `dest` has the levels of this frame's block, and gets those of the next.
static bool delivers(ideal_run *self, uint64_t frame, bool closes, mixture_levels *dest) {
    const topology *network = self->network;
    mixture_levels relay = superposition_levels(network, gain_of(self, SOURCE_TO_RELAY, frame));
    bool relayed = !network->nodes[SUPERPOSED_RELAY].down &&
                   fresh_capacity(self, relay, self->relay_knows_bin) >= self->alone;
    double capacity = fresh_capacity(self, *dest, self->dest_knows_bin);
    mixture_levels next = superposition_levels(network, gain_of(self, SOURCE_TO_DEST, frame + 1));
    mixture_levels help = next;
    if (closes)
        help = (mixture_levels){
            0, superposition_levels(network, gain_of(self, SOURCE_TO_DEST, frame)).bin};
    help.bin += relayed ? gain_of(self, RELAY_TO_DEST, frame) : 0;
    bool has_bin = capacity_of(self, mixture_bin_channel(help)) >= self->relay_word;
    bool delivered = capacity >= (has_bin ? self->helped : self->alone);
    *dest = closes ? next : help;
    self->relay_knows_bin = closes || relayed;
    self->dest_knows_bin = closes || has_bin || delivered;
    return delivered;
}

double superposition_outage(const topology *self, double penalty_db) {
    const topology_node *relay = &self->nodes[SUPERPOSED_RELAY];
    const code *sent = self->nodes[0].code;
    ideal_run run = {self,
                     exact_from_db(-penalty_db / 2),
                     bin_set_needed_capacity(0, sent),
                     bin_set_needed_capacity(bin_set_of_relay(relay), sent),
                     bin_set_needed_capacity(0, relay->code),
                     (double)code_describe(relay->code)->length / code_describe(sent)->length,
                     true,
                     true,
                     {0}};
    bool fades = false, correlated = false;
    for (size_t i = 0; i < self->link_count; i++) {
        fades |= channel_varies(&self->links[i].radio);
        correlated |= self->links[i].radio.correlation > 0;
    }
    if (!fades)
        return NAN;
    for (int i = 0; i < POINTS; i++)
        run.capacities[i] = capacity_at_snr(LOWEST_DB + (double)i / POINTS_PER_DB);
    uint64_t count = correlated ? CORRELATED_FRAMES : FRAMES, lost = 0;
    uint64_t length = self->traffic.frames ? self->traffic.frames : count;
    mixture_levels dest = superposition_levels(self, gain_of(&run, SOURCE_TO_DEST, 0));
    for (uint64_t frame = 0; frame < count; frame++) {
        bool closes = superposition_ends_group(self, frame % length) || (frame + 1) % length == 0;
        lost += !delivers(&run, frame, closes, &dest);
    }
    return (double)lost / (double)count;
}
