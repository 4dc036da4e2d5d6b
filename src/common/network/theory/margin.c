#include "network/theory/margin.h"

#include "network/scheme.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <math.h>

channel_state margin_mean_channel(const topology *self, const topology_link *link) {
    return self->access->mean_channel(self, link);
}

// Ensembles state a threshold for each layer alone. More bins do no harm, so the lowest holds.
static void find_threshold(const code *sent, bin_set bins, link_margin *margin) {
    const code_facts *facts = code_describe(sent);
    bin_kind kinds[MAX_LAYERS];
    size_t count = bin_set_list(bins, sent, kinds);
    margin->threshold_db = count ? NAN : facts->threshold_db;
    for (size_t i = 0; i < count; i++)
        margin->threshold_db =
            fmin(margin->threshold_db, facts->layers[kinds[i].layer].threshold_db);
    margin->threshold_is_bound = count > 1 && !isnan(margin->threshold_db);
}

link_margin margin_with_bins(const topology *self, const topology_link *link, bin_set bins) {
    link_margin margin = {NAN, NAN, NAN, NAN, NAN, false, NAN, true};
    if (link->digital)
        return margin;
    const code *sent = self->nodes[link->from].code;
    channel_state channel = margin_mean_channel(self, link);
    margin.capacity = capacity_of_state(channel);
    margin.rate = bin_set_needed_capacity(bins, sent);
    if (channel.erases) {
        margin.enough = margin.capacity >= margin.rate;
        return margin;
    }
    const modem *used = modem_of(channel.modulation);
    margin.snr_db = channel.snr_db;
    if (margin.rate >= 1) // uncoded frames have no limit to be measured against
        return margin;
    if (link->radio.blocks == FADING_EVERY_SYMBOL) {
        margin.capacity = capacity_ergodic(&link->radio);
        margin.limit_db = capacity_ergodic_limit_db(&link->radio, margin.rate);
    } else {
        margin.limit_db = used->limit_db(margin.rate);
        if (modem_label_bits(used) == 1) // the channel that thresholds are stated for
            find_threshold(sent, bins, &margin);
    }
    margin.margin_db =
        margin.snr_db - (isnan(margin.threshold_db) ? margin.limit_db : margin.threshold_db);
    margin.enough = margin.margin_db >= 0;
    return margin;
}

link_margin margin_of_link(const topology *self, const topology_link *link) {
    const plan_step *step = topology_step_of(self, link);
    bin_set bins = 0;
    for (size_t i = 0; step && i < step->helper_count; i++) {
        const plan_step *help = &self->nodes[link->to].steps[step->helpers[i]];
        if (!(help->link && help->link->down) && !self->nodes[help->sender].down)
            bins = bin_set_join(bins, bin_set_of_relay(&self->nodes[help->sender]));
    }
    return margin_with_bins(self, link, bins);
}
