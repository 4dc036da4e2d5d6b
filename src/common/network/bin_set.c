#include "network/bin_set.h"

bin_set bin_set_of_relay(const topology_node *relay) {
    bin_set set = 0;
    for (size_t i = 0; i < relay->bin_count; i++)
        set |= 1U << bin_slot(relay->bins[i]);
    return set;
}

size_t bin_set_list(bin_set set, const code *binned, bin_kind kinds[MAX_LAYERS]) {
    const code_facts *facts = code_describe(binned);
    size_t count = 0;
    for (unsigned layer = 0; layer < facts->layer_count; layer++) {
        bool expurgated = facts->layers[layer].kind == LAYER_EXPURGATED;
        if (set >> 2 * layer & 1)
            kinds[count++] = (bin_kind){layer, expurgated ? BIN_PARITY : BIN_UPPER_BITS};
        else if (set >> 2 * layer & 2)
            kinds[count++] = (bin_kind){layer, BIN_UPPER_SYNDROME};
    }
    return count;
}

double bin_set_needed_capacity(bin_set set, const code *binned) {
    bin_kind kinds[MAX_LAYERS] = {0};
    size_t count = bin_set_list(set, binned, kinds);
    return code_needed_capacity(binned, kinds, count);
}
