#include "dest/recorder/summary.h"

#include "base/json.h"
#include "dest/recorder/csv_columns.h"
#include "network/scheme.h"

#include <math.h>

static json_t *child(json_t *parent, const char *key) {
    if (!json_object_get(parent, key))
        json_object_set_new(parent, key, json_object());
    return json_object_get(parent, key);
}

static json_t *describe_code(const code_facts *facts) {
    return json_pack("{sI sf sf sI sI ss}", "length", (json_int_t)facts->length, "rate",
                     facts->rate, "net_rate", facts->net_rate, "payload_bits",
                     (json_int_t)facts->payload_bits, "information_bits",
                     (json_int_t)facts->information_bits, "fingerprint", facts->fingerprint);
}

void summary_outline_add(json_t *outline, const topology *network) {
    json_t *codes = child(outline, "codes"), *nodes = child(outline, "nodes");
    if (network->air.symbol_rate > 0)
        json_object_set_new(outline, "air",
                            json_pack("{sf ss}", "symbol_rate", network->air.symbol_rate, "duplex",
                                      network->air.full_duplex ? "full" : "half"));
    if (network->access->outline)
        json_object_set_new(outline, network->access->key, network->access->outline(network));
    for (const topology_node *node = network->nodes; node < network->nodes + network->node_count;
         node++) {
        json_t *entry = child(nodes, node->name);
        json_object_set_new(entry, "role", json_string(topology_role_name(node->role)));
        if (node->code) {
            json_object_set_new(codes, node->code_name, describe_code(code_describe(node->code)));
            json_object_set_new(entry, "code", json_text(node->code_name));
        }
        if (node->role == ROLE_RELAY)
            json_object_set_new(entry, "forwarded_bits", json_integer(node->forwarded_bits));
        for (size_t i = 0; i < node->step_count; i++) {
            const plan_step *step = &node->steps[i];
            const topology_node *sender = &network->nodes[step->sender];
            if (step->decodes)
                json_object_set_new(child(child(entry, "decodes"), sender->name),
                                    "information_bits",
                                    json_integer(code_describe(sender->code)->information_bits));
        }
    }
}

static figure_total total_of(const tally *totals, const column_list *columns, column_name name) {
    return tally_figure(totals, columns_find(columns, name.text));
}

static json_t *ratio(double part, double whole) {
    return json_figure(whole > 0 ? part / whole : NAN);
}

static void fill_decode(json_t *entry, const char *node, const char *sender, const tally *totals,
                        const column_list *columns) {
    size_t of_decoded = columns_find(columns, column_of_decode(node, sender, "decoded").text);
    size_t of_errors = columns_find(columns, column_of_decode(node, sender, "bit_errors").text);
    figure_total decoded = tally_figure(totals, of_decoded);
    figure_total errors = tally_figure(totals, of_errors);
    figure_total iterations =
        total_of(totals, columns, column_of_decode(node, sender, "iterations"));
    double frames = decoded.known;
    double bits = frames * json_number_value(json_object_get(entry, "information_bits"));
    // A failed decode of real traffic is a frame error with an unknown number of wrong bits.
    double unscored = decoded.known - errors.known, frame_errors = errors.nonzero + unscored;
    double effective =
        tally_nonzero_share(totals, unscored > 0 ? of_decoded : of_errors).effective_frames;
    json_object_update_new(
        entry,
        json_pack("{so so so so so so so so}", "frames", tally_count_json(totals, frames), "ber",
                  ratio(errors.sum, unscored > 0 ? 0 : bits), "fer", ratio(frame_errors, frames),
                  "mean_iterations", ratio(iterations.sum, frames), "frame_errors",
                  tally_count_json(totals, frame_errors), "bit_errors",
                  unscored > 0 ? json_null() : tally_count_json(totals, errors.sum), "failed",
                  tally_count_json(totals, decoded.known - decoded.nonzero), "effective_frames",
                  json_figure(effective)));
}

static void fill_air(json_t *air, const tally *totals, const column_list *columns) {
    figure_total symbols = total_of(totals, columns, column_of_air("symbols"));
    figure_total bits = total_of(totals, columns, column_of_air("delivered_bits"));
    if (air)
        json_object_update_new(air, json_pack("{so so}", "symbols_per_frame",
                                              ratio(symbols.sum, (double)symbols.known),
                                              "bits_per_symbol", ratio(bits.sum, symbols.sum)));
}

static void fill_access(json_t *summary, const tally *totals, const column_list *columns) {
    for (const access_scheme *const *scheme = access_schemes + 1; *scheme; scheme++) {
        json_t *field = json_object_get(summary, (*scheme)->key);
        if (field)
            (*scheme)->summarise(
                field, summary,
                tally_figure(totals, columns_find(columns, (*scheme)->overhead_column)));
    }
}

void summary_add_nodes(json_t *summary, const json_t *outline, const tally *totals,
                       const column_list *columns) {
    json_object_update_new(summary, json_deep_copy(outline));
    fill_access(summary, totals, columns);
    fill_air(json_object_get(summary, "air"), totals, columns);
    const char *name, *sender;
    json_t *node, *decode;
    json_object_foreach(json_object_get(summary, "nodes"), name, node) {
        figure_total bits = total_of(totals, columns, column_of_relay_bits(name));
        if (json_object_get(node, "forwarded_bits"))
            json_object_set_new(node, "relay_bits_per_frame", ratio(bits.sum, bits.known));
        figure_total requests = total_of(totals, columns, column_of_requests(name));
        if (requests.known > 0)
            json_object_set_new(node, "requests_per_frame",
                                ratio(requests.sum, (double)requests.known));
        json_object_foreach(json_object_get(node, "decodes"), sender, decode)
            fill_decode(decode, name, sender, totals, columns);
    }
}
