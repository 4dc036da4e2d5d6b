#include "network/air.h"

#include "radio/modem/modem.h"

#include <math.h>

uint64_t air_symbols(const topology *network, int node) {
    const topology_node *modulator = &network->nodes[network->nodes[node].modulator];
    for (size_t i = 0; i < network->link_count; i++)
        if (network->links[i].from == node && !network->links[i].digital)
            return modem_symbols(modulator->modulation, modulator->sent_bits);
    return 0;
}

int64_t air_slot_ns(const topology *network, int node) {
    double rate = network->air.symbol_rate;
    return rate > 0 ? (int64_t)ceil((double)air_symbols(network, node) / rate * 1e9) : 0;
}

static double slot_ms(const topology *network, int node) {
    return network->nodes[node].down ? 0 : (double)air_slot_ns(network, node) / 1e6;
}

double air_frame_ms(const topology *network) {
    double sum = 0;
    for (int i = 0; i < network->node_count; i++)
        sum += slot_ms(network, i);
    return sum;
}

double air_busiest_ms(const topology *network) {
    double longest = 0;
    for (int i = 0; i < network->node_count; i++)
        longest = fmax(longest, slot_ms(network, i));
    return network->air.full_duplex ? longest : air_frame_ms(network);
}
