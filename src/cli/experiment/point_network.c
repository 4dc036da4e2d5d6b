#include "cli/experiment/point.h"

#include "base/json.h"
#include "base/memory.h"
#include "cli/experiment/fields.h"
#include "network/radio_json.h"
#include "network/scheme.h"
#include "network/theory/finite_length.h"
#include "network/theory/snr_threshold.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

_Static_assert(NAME_SIZE > 32, "key_is_snr reads names of 32 bytes");

bool key_is_snr(const char *key, char from[NAME_SIZE], char to[NAME_SIZE]) {
    char leaf[16];
    return sscanf(key, "nodes.%32[^.].to.%32[^.].%15s", from, to, leaf) == 3 &&
           (!strcmp(leaf, "snr_db") || !strcmp(leaf, "ebn0_db") || !strcmp(leaf, "esn0_db"));
}

static const char *channel_name(const topology_link *link) {
    if (link->digital || link->radio.erases)
        return link->digital ? "digital" : "erasure";
    if (link->radio.fading)
        return link->radio.fading == FADING_RAYLEIGH ? "Rayleigh" : "Rician";
    return link->radio.trace ? "trace" : link->radio.shadowing_db > 0 ? "shadowing" : "AWGN";
}

static json_t *link_json(const topology *network, const topology_link *link) {
    link_margin margin = margin_of_link(network, link);
    bool has_snr = !link->digital && !link->radio.erases;
    const modem *used = modem_of(link->radio.modulation);
    return json_pack(
        "{ss ss ss sb so so so so so sf sf sf si si}", "from", network->nodes[link->from].name,
        "to", network->nodes[link->to].name, "channel", channel_name(link), "down", link->down,
        "snr_db", json_figure(has_snr ? link->radio.snr_db : NAN), "erasure",
        json_figure(link->radio.erases ? link->radio.erasure : NAN), "rate",
        json_figure(margin.rate), "limit_db", json_figure(margin.limit_db), "threshold_db",
        json_figure(margin.threshold_is_bound ? NAN : margin.threshold_db), "delay_ms",
        link->delay_ms, "loss", link->loss, "correlation", link->radio.correlation,
        "bits_per_symbol", used->bits_per_symbol, "dimensions", used->dimensions);
}

static json_t *network_json(const topology *network) {
    json_t *nodes = json_array(), *links = json_array();
    for (const topology_node *node = network->nodes; node < network->nodes + network->node_count;
         node++) {
        int goal = node->step_count ? node->steps[node->step_count - 1].sender : NO_NODE;
        json_array_append_new(nodes, json_pack("{ss ss ss?}", "name", node->name, "role",
                                               topology_role_name(node->role), "decodes",
                                               goal == NO_NODE ? NULL : network->nodes[goal].name));
    }
    for (size_t i = 0; i < network->link_count; i++)
        json_array_append_new(links, radio_json_of_link(network, &network->links[i],
                                                        link_json(network, &network->links[i])));
    return json_pack("{ss ss si so so}", "recorder", network->nodes[network->recorder].name,
                     "algorithm", decoder_algorithm_name(network->algorithm), "iterations",
                     network->iterations, "nodes", nodes, "links", links);
}

// A run may end within its trace, or go round it and then through a part.
static double outage_of_first_frames(radio_model radio, double rate, double frames) {
    double whole = capacity_outage(&radio, rate, 0);
    if (!radio.trace || !(frames >= 1))
        return whole;
    snr_trace part = *radio.trace;
    part.count = (size_t)fmod(frames, (double)part.count);
    radio.trace = &part;
    double share = (double)part.count / frames;
    return part.count ? share * capacity_outage(&radio, rate, 0) + (1 - share) * whole : whole;
}

// With ideal codes and the source's links alone. NaN where there is no relay to leave out.
static double outage_without_relays(const topology *network, double frames) {
    double needed = bin_set_needed_capacity(0, network->nodes[0].code), delivered = 1;
    bool has_relay = false;
    for (int i = 1; i < network->node_count; i++) {
        has_relay |= network->nodes[i].role == ROLE_RELAY;
        if (network->nodes[i].role != ROLE_DEST)
            continue;
        const topology_link *link = topology_find_link(network, 0, i);
        if (!link || link->digital || (link->radio.trace && i != network->recorder))
            return NAN; // traces move together, so their probabilities do not multiply
        delivered *= link->down ? 0 : 1 - outage_of_first_frames(link->radio, needed, frames);
    }
    return has_relay ? 1 - delivered : NAN;
}

// False when a key is no radio link's SNR.
static bool find_moving_links(const topology *network, const json_t *keys, bool *moving) {
    for (size_t i = 0; i < json_array_size(keys); i++) {
        char from[NAME_SIZE], to[NAME_SIZE];
        if (!key_is_snr(value_text(json_array_get(keys, i)), from, to))
            return false;
        const topology_link *link = topology_find_link(network, topology_find_node(network, from),
                                                       topology_find_node(network, to));
        if (!link)
            return false;
        moving[link - network->links] = true;
    }
    return true;
}

static json_t *marks_of_node(const topology *network, int node, const bool *moving, double at) {
    static const char *const names[] = {"no_relay_limit", "no_relay_threshold", "limit",
                                        "threshold"};
    json_t *marks = json_object();
    // Where signals add, a lone source would use all its power, which these SNRs do not show.
    for (size_t i = network->access->signals_add ? 2 : 0; i < COUNT_OF(names); i++) {
        snr_threshold_rule rule = {moving, .thresholds = i % 2, .with_relays = i / 2};
        json_object_set_new(marks, names[i],
                            json_figure(at + snr_threshold_shift_db(network, node, rule)));
    }
    return marks;
}

// For each axis of SNRs, and each node: the values of the axis from which the node works.
static json_t *marks_json(const topology *network, const json_t *axes, const json_t *values) {
    json_t *marks = json_object();
    for (size_t i = 0; i < network->link_count; i++)
        if (channel_varies(&network->links[i].radio))
            return marks;
    for (size_t i = 0; i < json_array_size(axes); i++) {
        const json_t *keys = json_array_get(axes, i);
        const char *lead = field_text(keys, "0");
        bool *moving = NEW_ARRAY(bool, network->link_count);
        if (find_moving_links(network, keys, moving)) {
            json_t *nodes = json_object();
            for (int node = 1; node < network->node_count; node++)
                json_object_set_new(nodes, network->nodes[node].name,
                                    marks_of_node(network, node, moving,
                                                  value_number(json_object_get(values, lead))));
            json_object_set_new(marks, lead, nodes);
        }
        free(moving);
    }
    return marks;
}

void point_add_network(json_t *point, timeline *history, const json_t *axes) {
    const topology *network = timeline_at(history, 0);
    json_object_set_new(point, "network", network_json(network));
    double frames = field_number(point, "frames.sent");
    if ((double)timeline_next_change(history, 0) >= frames)
        json_object_set_new(point, "theory",
                            json_pack("{so so so}", "no_relay_outage",
                                      json_figure(outage_without_relays(network, frames)),
                                      "normal_approximation",
                                      json_figure(theory_outage_at_length(network)), "marks",
                                      marks_json(network, axes, field_at(point, "values"))));
    topology_release(network);
}
