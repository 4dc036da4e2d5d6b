#include "network/theory/snr_threshold.h"

#include "base/memory.h"
#include "network/scheme.h"
#include "network/theory/failure_probability.h"
#include "network/theory/margin.h"
#include "radio/channel/channel.h"

#include <math.h>

typedef struct {
    link_margin margin;
    bool known;
} kept_margin;

typedef struct {
    const topology *network;
    snr_threshold_rule rule;
    kept_margin *margins;   // by link and set of bins
    topology_link *shifted; // a copy of the links
    bool guessed;           // a moving link was judged without its true threshold
} search;

static double link_fails(void *context, const topology_link *link, bin_set bins) {
    search *self = context;
    const topology *network = self->network;
    size_t index = (size_t)(link - network->links);
    kept_margin *kept = &self->margins[index * BIN_SETS + bins];
    if (!kept->known)
        *kept = (kept_margin){margin_with_bins(network, link, bins), true};
    const link_margin *margin = &kept->margin;
    if (link->loss >= 1 || link->digital || link->radio.erases)
        return link->loss >= 1 || !margin->enough;
    topology moved = *network;
    moved.links = self->shifted;
    double snr_db = margin_mean_channel(&moved, &self->shifted[index]).snr_db;
    if (!self->rule.thresholds || snr_db < margin->limit_db)
        return snr_db < margin->limit_db;
    self->guessed |=
        self->rule.moving[index] && (isnan(margin->threshold_db) || margin->threshold_is_bound);
    return snr_db < margin->threshold_db;
}

// A code's threshold is not known for combined samples.
static double combining_fails(void *context, const combined_decode *decode) {
    search *self = context;
    const code *sent = self->network->nodes[decode->step->sender].code;
    self->guessed |= self->rule.thresholds;
    return !combining_suffices_at_mean(decode, self->shifted,
                                       bin_set_needed_capacity(decode->bins, sent), 0);
}

static bool works_at(search *self, int node, double shift_db) {
    failure_model network = {self->network, link_fails, self, combining_fails};
    uint64_t succeeded = 1;
    for (size_t i = 0; i < self->network->link_count; i++)
        self->shifted[i].radio.snr_db =
            self->network->links[i].radio.snr_db + self->rule.moving[i] * shift_db;
    self->guessed = false;
    for (int i = 1; self->rule.with_relays && i < node; i++)
        succeeded |= (uint64_t)(failure_probability_of_node(&network, i, succeeded) <= 0) << i;
    return failure_probability_of_node(&network, node, succeeded) <= 0;
}

// Where signals add, a stronger source also drowns the relay's word, so more may be worse.
static bool crosses_only_at(search *self, int node, double shift_db) {
    for (int step = 1; self->network->access->signals_add && step <= 400; step++)
        if (!works_at(self, node, shift_db + 0.05 * step) ||
            works_at(self, node, shift_db - 0.05 * step))
            return false;
    return true;
}

double snr_threshold_shift_db(const topology *self, int node, snr_threshold_rule rule) {
    search state = {self, rule, NEW_ARRAY(kept_margin, self->link_count * BIN_SETS),
                    memory_copy(self->links, self->link_count * sizeof *self->links), false};
    double low = -CHANNEL_SNR_LIMIT_DB, high = CHANNEL_SNR_LIMIT_DB;
    bool crosses = !works_at(&state, node, low) && works_at(&state, node, high);
    while (crosses && high - low > 1e-6) {
        double middle = (low + high) / 2;
        *(works_at(&state, node, middle) ? &high : &low) = middle;
    }
    crosses = crosses && crosses_only_at(&state, node, high) && works_at(&state, node, high) &&
              !state.guessed;
    free(state.margins);
    free(state.shifted);
    return crosses ? high : NAN;
}
