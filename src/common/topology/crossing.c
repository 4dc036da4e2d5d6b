#include "topology/crossing.h"

#include "base/memory.h"
#include "channel/channel.h"
#include "topology/margin.h"
#include "topology/odds.h"

#include <math.h>

typedef struct {
    link_margin margin;
    bool known;
} kept_margin;

typedef struct {
    const topology *network;
    crossing_rule rule;
    kept_margin *margins; // by link and set of bins
    double shift_db;
    bool guessed; // a moving link was judged without its true threshold
} search;

static double shifted_db(const search *self, const topology_link *link) {
    if (!link)
        return -INFINITY;
    return link->radio.snr_db + self->rule.moving[link - self->network->links] * self->shift_db;
}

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
    double snr_db =
        margin_effective_snr(network, link, shifted_db(self, link),
                             shifted_db(self, topology_find_link(network, 0, link->to)));
    if (!self->rule.thresholds || snr_db < margin->limit_db)
        return snr_db < margin->limit_db;
    self->guessed |=
        self->rule.moving[index] && (isnan(margin->threshold_db) || margin->threshold_is_bound);
    return snr_db < margin->threshold_db;
}

static bool works_at(search *self, int node, double shift_db) {
    odds network = {self->network, link_fails, self};
    uint64_t succeeded = 1;
    self->shift_db = shift_db;
    self->guessed = false;
    for (int i = 1; self->rule.with_relays && i < node; i++)
        succeeded |= (uint64_t)(odds_node_fails(&network, i, succeeded) <= 0) << i;
    return odds_node_fails(&network, node, succeeded) <= 0;
}

double crossing_shift_db(const topology *self, int node, crossing_rule rule) {
    search state = {self, rule, NEW_ARRAY(kept_margin, self->link_count * BIN_SETS), 0, false};
    double low = -CHANNEL_SNR_LIMIT_DB, high = CHANNEL_SNR_LIMIT_DB;
    bool crosses = !works_at(&state, node, low) && works_at(&state, node, high);
    while (crosses && high - low > 1e-6) {
        double middle = (low + high) / 2;
        *(works_at(&state, node, middle) ? &high : &low) = middle;
    }
    crosses = crosses && works_at(&state, node, high) && !state.guessed;
    free(state.margins);
    return crosses ? high : NAN;
}
