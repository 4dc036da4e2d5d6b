#include "cli/check/check.h"
#include "network/air.h"
#include "network/bins_json.h"
#include "network/radio_json.h"
#include "network/scheme.h"
#include "network/theory/finite_length.h"
#include "network/theory/theory.h"

static json_t *describe_code(const code *described) {
    const code_facts *facts = code_describe(described);
    json_t *layers = json_array();
    for (unsigned i = 0; i < facts->layer_count; i++)
        json_array_append_new(layers, json_text(facts->layers[i].name));
    return json_pack("{sI sf sf sI ss so}", "length", (json_int_t)facts->length, "rate",
                     facts->rate, "net_rate", facts->net_rate, "payload_bits",
                     (json_int_t)facts->payload_bits, "fingerprint", facts->fingerprint, "layers",
                     layers);
}

static json_t *list_helpers(const topology *network, const topology_node *receiver,
                            const plan_step *step) {
    json_t *names = json_array();
    for (size_t i = 0; step && i < step->helper_count; i++) {
        const plan_step *help = &receiver->steps[step->helpers[i]];
        json_array_append_new(names, json_string(network->nodes[help->sender].name));
    }
    return names;
}

static json_t *describe_plan(const topology *network, const topology_node *node) {
    json_t *steps = json_array();
    for (const plan_step *step = node->steps; step && step < node->steps + node->step_count; step++)
        json_array_append_new(steps,
                              json_pack("{ss so}", "message", network->nodes[step->sender].name,
                                        "helpers", list_helpers(network, node, step)));
    return steps;
}

static json_t *describe_node(const topology *network, const topology_node *node, bool expected) {
    json_t *described =
        json_pack("{ss ss si ss? sI so sb}", "role", topology_role_name(node->role), "host",
                  node->address.host, "port", node->address.port, "code", node->code_name,
                  "message_bits", (json_int_t)node->message_bits, "plan",
                  describe_plan(network, node), "expected_to_work", expected);
    if (node->role == ROLE_RELAY)
        json_object_update_new(described,
                               json_pack("{ss so sb sb}", "helps", network->nodes[node->helps].name,
                                         "bins", bins_json_of_relay(network, node), "on_demand",
                                         node->on_demand, "down", node->down));
    if (node->role == ROLE_RELAY)
        json_object_update_new(described,
                               json_pack("{ss sI}", "forward", relay_forward_name(node),
                                         "forwarded_bits", (json_int_t)node->forwarded_bits));
    if (air_symbols(network, (int)(node - network->nodes)))
        json_object_set_new(described, "symbols",
                            json_count(air_symbols(network, (int)(node - network->nodes))));
    return radio_json_of_node(network, node, described);
}

static json_t *describe_link(const topology *network, const topology_link *link) {
    const plan_step *step = topology_step_of(network, link);
    link_margin margin = margin_of_link(network, link);
    length_margin at_length = margin_at_length(network, link, &margin);
    const char *kind = link->digital ? "digital" : link->radio.erases ? "erasure" : "radio";
    return json_pack("{ss ss ss sb sb so so so so so so sb so so so so}", "from",
                     network->nodes[link->from].name, "to", network->nodes[link->to].name, "kind",
                     kind, "used", step != NULL, "down", link->down, "helpers",
                     list_helpers(network, &network->nodes[link->to], step), "snr_db",
                     json_figure(margin.snr_db), "capacity", json_figure(margin.capacity), "rate",
                     json_figure(margin.rate), "limit_db", json_figure(margin.limit_db),
                     "threshold_db", json_figure(margin.threshold_db), "threshold_is_bound",
                     margin.threshold_is_bound, "margin_db", json_figure(margin.margin_db),
                     "length_penalty_db", json_figure(at_length.penalty_db), "margin_at_length_db",
                     json_figure(at_length.margin_db), "normal_approximation",
                     json_figure(at_length.least_error));
}

// Each access scheme has its field, which is null unless it is in use.
static json_t *add_access(const topology *network, json_t *described) {
    for (const access_scheme *const *scheme = access_schemes + 1; *scheme; scheme++)
        json_object_set_new(described, (*scheme)->key,
                            *scheme == network->access ? (*scheme)->describe(network)
                                                       : json_null());
    json_object_set_new(
        described, "air",
        network->air.symbol_rate > 0
            ? json_pack("{sf ss sf sf}", "symbol_rate", network->air.symbol_rate, "duplex",
                        network->air.full_duplex ? "full" : "half", "frame_ms",
                        air_frame_ms(network), "most_frames_per_second",
                        air_busiest_ms(network) > 0 ? 1e3 / air_busiest_ms(network) : 0.0)
            : json_null());
    return described;
}

json_t *check_json(const topology *network) {
    json_t *codes = json_object(), *nodes = json_object();
    json_t *links = json_array(), *warnings = json_array();
    uint64_t expected = theory_expected_nodes(network);
    for (int i = 0; i < network->node_count; i++) {
        const topology_node *node = &network->nodes[i];
        json_object_set_new(nodes, node->name, describe_node(network, node, expected >> i & 1));
        if (node->code)
            json_object_set_new(codes, node->code_name, describe_code(node->code));
    }
    for (size_t i = 0; i < network->link_count; i++)
        json_array_append_new(links,
                              radio_json_of_link(network, &network->links[i],
                                                 describe_link(network, &network->links[i])));
    for (size_t i = 0; i < network->warning_count; i++)
        json_array_append_new(warnings, json_text(network->warnings[i]));
    return add_access(
        network, json_pack("{si so so so s{sf sf so so} so}", "version", 1, "codes", codes, "nodes",
                           nodes, "links", links, "theory", "rate", theory_rate(network, true),
                           "direct_rate", theory_rate(network, false), "outage",
                           json_figure(theory_outage(network, 0)), "normal_approximation",
                           json_figure(theory_outage_at_length(network)), "warnings", warnings));
}
