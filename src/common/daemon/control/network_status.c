#include "daemon/control/network_status.h"

#include "base/json.h"
#include "network/bins_json.h"
#include "network/radio_json.h"
#include "network/scheme.h"
#include "network/theory/finite_length.h"

#include <math.h>
#include <stdlib.h>

enum { SHOWN_CHANGES = 20 };

uint64_t network_status_frame(timeline *history, uint64_t recorded) {
    size_t count = timeline_change_count(history);
    uint64_t last = 0;
    if (count)
        timeline_change(history, count - 1, &last);
    return last > recorded ? last : recorded;
}

// With the size of each bin that a relay could make of it, by its value of `forward`.
static json_t *describe_layer(const code *described, unsigned layer) {
    json_t *bins = json_object();
    for (bin_form form = 0; form <= BIN_UPPER_SYNDROME; form++) {
        uint32_t bits = code_bin_bits(described, (bin_kind){layer, form});
        if (bits)
            json_object_set_new(bins, bin_form_name(form), json_integer(bits));
    }
    return json_pack("{so so}", "name", json_text(code_describe(described)->layers[layer].name),
                     "bin_bits", bins);
}

static json_t *describe_code(const topology_node *node) {
    if (!node->code)
        return json_null();
    const code_facts *facts = code_describe(node->code);
    json_t *layers = json_array();
    for (unsigned i = 0; i < facts->layer_count; i++)
        json_array_append_new(layers, describe_layer(node->code, i));
    return json_pack("{so sI sf sI sb so}", "name", json_text(node->code_name), "length",
                     (json_int_t)facts->length, "rate", facts->rate, "payload_bits",
                     (json_int_t)facts->payload_bits, "own",
                     document_get(node->place, "code") != NULL, "layers", layers);
}

static json_t *describe_relay(const topology *network, const topology_node *relay) {
    char *sends = relay->scheme->explain(network, relay);
    json_t *entry =
        json_pack("{ss so so sb}", "forward", relay_forward_name(relay), "sends", json_text(sends),
                  "bins", bins_json_of_relay(network, relay), "on_demand", relay->on_demand);
    free(sends);
    return entry;
}

static json_t *describe_node(const topology *network, const topology_node *node) {
    json_t *entry = json_pack(
        "{ss ss? sb ss si sb}", "role", topology_role_name(node->role), "helps",
        node->role == ROLE_RELAY ? network->nodes[node->helps].name : NULL, "down", node->down,
        "host", node->address.host, "port", node->address.port, "has_address", node->has_address);
    json_object_set_new(entry, "code", describe_code(node));
    if (node->role == ROLE_RELAY)
        json_object_update_new(entry, describe_relay(network, node));
    return radio_json_of_node(network, node, entry);
}

static json_t *describe_channel(const topology *network, const topology_link *link) {
    static const char *const fadings[] = {"none", "rayleigh", "rician"};
    const radio_model *radio = &link->radio;
    if (link->digital)
        return json_pack("{ss sf sf so}", "kind", "digital", "loss", link->loss, "jitter_ms",
                         link->jitter_ms, "rate_mbps",
                         json_figure(link->rate_mbps > 0 ? link->rate_mbps : NAN));
    link_margin margin = margin_of_link(network, link);
    length_margin at_length = margin_at_length(network, link, &margin);
    if (radio->erases)
        return json_pack("{ss sf so sb}", "kind", "erasure", "erasure", radio->erasure,
                         "erasure_limit", json_figure(1 - margin.rate), "enough", at_length.enough);
    return json_pack(
        "{ss sf sb ss so so so so so sb}", "kind", "radio", "snr_db", radio->snr_db, "trace",
        radio->trace != NULL, "fading", fadings[radio->fading], "k_db",
        json_figure(radio->fading == FADING_RICIAN ? 10 * log10(radio->k_factor) : NAN),
        "threshold_db", json_figure(margin.threshold_db), "limit_db", json_figure(margin.limit_db),
        "margin_db", json_figure(margin.margin_db), "margin_at_length_db",
        json_figure(at_length.margin_db), "enough", at_length.enough);
}

static json_t *describe_link(const topology *network, const topology_link *link) {
    json_t *entry = json_pack("{ss ss sb sb sf}", "from", network->nodes[link->from].name, "to",
                              network->nodes[link->to].name, "down", link->down, "used",
                              topology_step_of(network, link) != NULL, "delay_ms", link->delay_ms);
    json_object_update_new(entry, describe_channel(network, link));
    return radio_json_of_link(network, link, entry);
}

static json_t *describe_network(const topology *network) {
    json_t *nodes = json_object(), *links = json_array();
    for (int i = 0; i < network->node_count; i++)
        json_object_set_new(nodes, network->nodes[i].name,
                            describe_node(network, &network->nodes[i]));
    for (size_t i = 0; i < network->link_count; i++)
        json_array_append_new(links, describe_link(network, &network->links[i]));
    double pace = network->traffic.frames_per_second;
    return json_pack("{ss ss so sb so so}", "source", network->nodes[0].name, "recorder",
                     network->nodes[network->recorder].name, "frames_per_second",
                     json_figure(pace > 0 ? pace : NAN), "propagation",
                     document_get(network->tree, "propagation") != NULL, "nodes", nodes, "links",
                     links);
}

static json_t *list_changes(timeline *history, size_t count) {
    json_t *changes = json_array();
    for (size_t i = count > SHOWN_CHANGES ? count - SHOWN_CHANGES : 0; i < count; i++) {
        uint64_t frame;
        const char *text = timeline_change(history, i, &frame);
        json_array_append_new(
            changes, json_pack("{so so}", "frame", json_count(frame), "change", json_text(text)));
    }
    return changes;
}

void network_status_add(network_status_cache *cache, timeline *history, uint64_t recorded,
                        json_t *status) {
    const topology *network = timeline_at(history, network_status_frame(history, recorded));
    if (network != cache->network) {
        network_status_cache_clear(cache);
        *cache = (network_status_cache){topology_retain(network), describe_network(network)};
    }
    topology_release(network);
    size_t count = timeline_change_count(history);
    json_object_update_new(status,
                           json_pack("{sO so so}", "network", cache->description, "change_count",
                                     json_count(count), "changes", list_changes(history, count)));
}

void network_status_cache_clear(network_status_cache *cache) {
    topology_release(cache->network);
    json_decref(cache->description);
    *cache = (network_status_cache){0};
}
