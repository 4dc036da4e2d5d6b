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
} trial;

static double bin_rate(const code *binned, bin_set bins) {
    bin_kind kinds[MAX_LAYERS];
    double bits = 0;
    for (size_t i = bin_set_list(bins, binned, kinds); i-- > 0;)
        bits += code_bin_bits(binned, kinds[i]);
    return bits / code_describe(binned)->length;
}

// A relay that sends the whole payload follows the source's rate.
static double rate_of(const trial *self, int sender) {
    const topology_node *nodes = self->network->nodes;
    int origin = sender;
    while (nodes[origin].gives == GIVES_MESSAGE && origin > 0)
        origin = nodes[origin].helps;
    return (origin == 0 ? self->rate * nodes[0].sent_bits : nodes[sender].message_bits) /
           nodes[sender].sent_bits;
}

// With ideal binning, each bit of a bin is worth one bit of the link's capacity.
static double needed_capacity(const trial *self, int sender, bin_set bins) {
    return rate_of(self, sender) - bin_rate(self->network->nodes[sender].code, bins);
}

static double exceeds_capacity(void *context, const topology_link *link, bin_set bins) {
    const trial *self = context;
    if (link->digital)
        return link->loss >= 1;
    return needed_capacity(self, link->from, bins) > self->capacities[link - self->network->links];
}

static double exceeds_combined_capacity(void *context, const combined_decode *decode) {
    return !combining_suffices_at_mean(decode, decode->network->links,
                                       needed_capacity(context, decode->step->sender, decode->bins),
                                       0);
}

static bool reaches_all(const failure_model *model, bool with_relays) {
    if (with_relays)
        return failure_probability_of_network(model, 1, 0) <= 0;
    for (int node = 1; node < model->network->node_count; node++)
        if (model->network->nodes[node].role == ROLE_DEST &&
            failure_probability_of_node(model, node, 1) > 0)
            return false;
    return true;
}

double theory_rate(const topology *self, bool with_relays) {
    trial state = {self, NEW_ARRAY(double, self->link_count), 0};
    for (size_t i = 0; i < self->link_count; i++)
        state.capacities[i] = capacity_of_state(margin_mean_channel(self, &self->links[i]));
    failure_model network = {self, exceeds_capacity, &state, exceeds_combined_capacity};
    double low = 0, high = 1;
    while (high - low > 1e-9) {
        state.rate = (low + high) / 2;
        *(reaches_all(&network, with_relays) ? &low : &high) = state.rate;
    }
    free(state.capacities);
    return low;
}

static double misses_threshold(void *context, const topology_link *link, bin_set bins) {
    return link->loss >= 1 || !margin_with_bins(context, link, bins).enough;
}

static double misses_combined_threshold(void *context, const combined_decode *decode) {
    (void)context;
    const code *sent = decode->network->nodes[decode->step->sender].code;
    return !combining_suffices_at_mean(decode, decode->network->links,
                                       bin_set_needed_capacity(decode->bins, sent),
                                       combining_gap_db(decode));
}

uint64_t theory_expected_nodes(const topology *self) {
    failure_model network = {self, misses_threshold, (void *)self, misses_combined_threshold};
    uint64_t succeeded = 1;
    for (int node = 1; node < self->node_count; node++)
        succeeded |= (uint64_t)(failure_probability_of_node(&network, node, succeeded) <= 0)
                     << node;
    return succeeded;
}
