#include "network/bins_json.h"

json_t *bins_json_of_relay(const topology *network, const topology_node *relay) {
    json_t *bins = json_array();
    for (size_t i = 0; i < relay->bin_count; i++) {
        // Only here is it sure that the helped node has a code.
        const code_facts *facts = code_describe(network->nodes[relay->helps].code);
        json_array_append_new(bins, json_pack("{so ss sI}", "layer",
                                              json_text(facts->layers[relay->bins[i].layer].name),
                                              "forward", bin_form_name(relay->bins[i].form), "bits",
                                              (json_int_t)relay->bin_bits[i]));
    }
    return bins;
}
