// The network at its mean SNRs, where every link either works or does not.
#include "base/memory.h"
#include "network/theory/failure_probability.h"
#include "network/theory/margin.h"
#include "network/theory/theory.h"
#include "radio/capacity.h"

typedef struct {
    const topology *network;
    double *capacities; // by link
    double rate;        // of the source
    bool with_relays;
} trial;

static double bin_rate(const code *binned, bin_set bins) {
    bin_kind kinds[MAX_LAYERS];
    double bits = 0;
    for (size_t i = bin_set_list(bins, binned, kinds); i-- > 0;)
        bits += code_bin_bits(binned, kinds[i]);
    return bits / code_describe(binned)->length;
}

// With ideal binning, each bit of a bin is worth one bit of the link's capacity.
static double exceeds_capacity(void *context, const topology_link *link, bin_set bins) {
    const trial *self = context;
    const topology_node *sender = &self->network->nodes[link->from];
    if (link->digital)
        return link->loss >= 1;
    double rate = sender->role == ROLE_SOURCE
                      ? self->rate
                      : (double)sender->message_bits / code_describe(sender->code)->length;
    double help = self->with_relays ? bin_rate(sender->code, bins) : 0;
    return rate > self->capacities[link - self->network->links] + help;
}

double theory_rate(const topology *self, bool with_relays) {
    trial state = {self, NEW_ARRAY(double, self->link_count), 0, with_relays};
    for (size_t i = 0; i < self->link_count; i++)
        state.capacities[i] = capacity_of_state(margin_mean_channel(self, &self->links[i]));
    failure_model network = {self, exceeds_capacity, &state};
    double low = 0, high = 1;
    while (high - low > 1e-9) {
        state.rate = (low + high) / 2;
        *(failure_probability_of_network(&network, 1, 0) > 0 ? &high : &low) = state.rate;
    }
    free(state.capacities);
    return low;
}

static double misses_threshold(void *context, const topology_link *link, bin_set bins) {
    return link->loss >= 1 || !margin_with_bins(context, link, bins).enough;
}

uint64_t theory_expected_nodes(const topology *self) {
    failure_model network = {self, misses_threshold, (void *)self};
    uint64_t succeeded = 1;
    for (int node = 1; node < self->node_count; node++)
        succeeded |= (uint64_t)(failure_probability_of_node(&network, node, succeeded) <= 0)
                     << node;
    return succeeded;
}
