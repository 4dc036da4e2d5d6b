#include "network/theory/combining.h"

#include "network/scheme.h"
#include "network/theory/capacity_table.h"
#include "radio/capacity.h"

#include <math.h>

typedef struct {
    double snr;     // of the BPSK signal that is worth as much as the looks at the word's bits
    double erased;  // the share of those bits that every erasure link has lost
    double further; // information, for each bit of the word
} relayed_samples;

// The channel from the node that modulated the symbols to the end of this link.
static channel_state end_to_end(const topology *network, const topology_link *link,
                                channel_of_link channel_of, void *context) {
    const topology_node *sender = &network->nodes[link->from];
    channel_state last = channel_of(context, link);
    if (sender->input == NO_NODE || last.erases)
        return last;
    channel_state heard = end_to_end(network, sender->steps->link, channel_of, context);
    heard.snr_db = sender->scheme->passed_snr_db(heard.snr_db, last.snr_db);
    return heard;
}

static double equivalent_snr(double capacity) {
    return pow(10, capacity_table_snr_db(capacity_table_of(0, 0), capacity) / 10);
}

static double capacity_of_snr(double snr) {
    return snr > 0 ? capacity_table_at(capacity_table_of(0, 0), 10 * log10(snr)) : 0;
}

static relayed_samples add_up(const combined_decode *self, channel_of_link channel_of,
                              void *context) {
    const topology_node *nodes = self->network->nodes;
    relayed_samples sum = {0, 1, 0};
    for (size_t i = 0; i < self->step->helper_count; i++) {
        const plan_step *help = &self->plan[self->step->helpers[i]];
        const topology_node *relay = &nodes[help->sender], *modulator = &nodes[relay->modulator];
        if (relay->gives != GIVES_SAMPLES || !(self->succeeded >> help->sender & 1) ||
            help->link->down)
            continue;
        channel_state channel = end_to_end(self->network, help->link, channel_of, context);
        double capacity =
            channel.erases
                ? 1 - channel.erasure
                : capacity_table_at(capacity_table_of(modulator->modulation, relay->cell_bits),
                                    channel.snr_db);
        if (modulator->further.bits)
            sum.further += capacity * modulator->sent_bits / nodes[self->step->sender].sent_bits;
        else if (channel.erases)
            sum.erased *= channel.erasure;
        else
            sum.snr += equivalent_snr(capacity);
    }
    return sum;
}

// The word's capacity is 1 - erased (1 - C(snr)), and the own link joins one of the two factors.
double combining_own_capacity(const combined_decode *self, double needed,
                              channel_of_link channel_of, void *context) {
    relayed_samples sum = add_up(self, channel_of, context);
    double may_lack = 1 - (needed - sum.further),
           lacks = sum.erased * (1 - capacity_of_snr(sum.snr));
    if (lacks <= may_lack)
        return 0;
    if (self->link && self->link->radio.erases)
        return 1 - may_lack / lacks;
    return fmax(capacity_of_snr(equivalent_snr(1 - may_lack / sum.erased) - sum.snr), 1e-12);
}

typedef struct {
    const topology *network;
    const topology_link *links;
    double penalty_db;
} mean_channels;

static channel_state mean_of(void *context, const topology_link *link) {
    const mean_channels *self = context;
    link = &self->links[link - self->network->links];
    if (link->digital)
        return (channel_state){.erases = link->loss >= 1, .erasure = 1};
    channel_state mean = self->network->access->mean_channel(self->network, link);
    mean.snr_db -= self->penalty_db;
    return mean;
}

bool combining_suffices_at_mean(const combined_decode *self, const topology_link *links,
                                double needed, double penalty_db) {
    mean_channels means = {self->network, links, penalty_db};
    double own = self->link ? capacity_of_state(mean_of(&means, self->link)) : 0;
    return own >= combining_own_capacity(self, needed, mean_of, &means);
}

void combining_find_links(const topology *network, bool *feeds_samples) {
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        feeds_samples[i] =
            topology_step_of(network, link) && (network->nodes[link->from].gives == GIVES_SAMPLES ||
                                                network->nodes[link->to].input != NO_NODE);
    }
}

double combining_gap_db(const combined_decode *self) {
    const code_facts *facts = code_describe(self->network->nodes[self->step->sender].code);
    return isnan(facts->threshold_db) ? 0 : facts->threshold_db - capacity_limit_db(facts->rate);
}
