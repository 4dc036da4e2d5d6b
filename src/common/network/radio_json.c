#include "network/radio_json.h"

#include "radio/modem/modem.h"

static bool has_noise(const topology_link *link) {
    return !link->digital && !link->radio.erases;
}

json_t *radio_json_of_node(const topology *network, const topology_node *node, json_t *object) {
    const char *sent_with = NULL;
    for (size_t i = 0; i < network->link_count; i++)
        if (&network->nodes[network->links[i].from] == node && has_noise(&network->links[i]))
            sent_with = modem_of(network->links[i].radio.modulation)->name;
    json_t *position = node->has_position ? json_pack("[oo]", json_figure(node->position[0]),
                                                      json_figure(node->position[1]))
                                          : json_null();
    json_object_update_new(object,
                           json_pack("{so ss?}", "position", position, "modulation", sent_with));
    return object;
}

json_t *radio_json_of_link(const topology *network, const topology_link *link, json_t *object) {
    json_object_set_new(object, "distance_m", json_figure(topology_distance_m(network, link)));
    if (!has_noise(link))
        return object;
    const radio_model *radio = &link->radio;
    const modem *used = modem_of(radio->modulation);
    json_t *blocks = radio->blocks == FADING_EVERY_SYMBOL
                         ? json_string("symbol")
                         : json_integer(radio->blocks ? radio->blocks : 1);
    json_object_update_new(object, json_pack("{ss si so sf sb}", "modulation", used->name,
                                             "bits_per_symbol", used->bits_per_symbol, "blocks",
                                             blocks, "shadowing_db", radio->shadowing_db,
                                             "from_distance", link->from_distance));
    return object;
}
