// The full-duplex Gaussian relay channel.
#include "network/compile/compile.h"

#include <string.h>

enum { DEFAULT_GROUP = 20, MAX_GROUP = 1000000000 };

static bool check_shape(compiler *self, const document *place) {
    const topology *network = self->network;
    if (network->node_count != 3 || network->link_count != 3 ||
        network->nodes[1].role != ROLE_RELAY)
        return fail_at(place, self->why,
                       "superposition is for one source, one relay and one dest, with all three "
                       "links; make the network so, or remove it");
    for (size_t i = 0; i < network->link_count; i++) {
        const topology_link *link = &network->links[i];
        if (link->digital || link->radio.erases || link->radio.trace)
            return fail_at(link->place, self->why,
                           "with superposition, signals add in Gaussian noise; give the link "
                           "%s -> %s an snr_db",
                           network->nodes[link->from].name, network->nodes[link->to].name);
    }
    return true;
}

bool compile_superposition(compiler *self) {
    const document *place = document_get(self->nodes[0].place, "superposition");
    if (!place)
        return true;
    // Links point forward, which fixes the order of the three nodes.
    superposition_settings settings = {.active = true, .relay = 1, .dest = 2};
    const document *alpha = document_get(place, "alpha"), *relay = document_get(place, "relay");
    const char *name = NULL;
    uint64_t group = DEFAULT_GROUP;
    if (!document_check_keys(place, KEYS("relay", "alpha", "group"), self->why) ||
        !document_count(document_get(place, "group"), 1, MAX_GROUP, &group, self->why) ||
        !document_number(alpha, NULL, 1e-6, 1, &settings.alpha, self->why) ||
        !document_text(relay, &name, self->why) || !check_shape(self, place))
        return false;
    if (!alpha)
        return fail_at(place, self->why,
                       "superposition needs 'alpha', the share of the source's power for the new "
                       "frame; `bilayer plan` finds the best");
    if (name && strcmp(name, self->nodes[settings.relay].name) != 0)
        return fail_at(relay, self->why, "'%.60s' is not the relay; write 'relay: %s'", name,
                       self->nodes[settings.relay].name);
    settings.group = (uint32_t)group;
    self->network->superposition = settings;
    return true;
}

bool fit_superposition_to_codes(compiler *self) {
    if (!self->network->superposition.active)
        return true;
    const topology_node *relay = &self->nodes[self->network->superposition.relay];
    unsigned block = code_describe(self->nodes[0].code)->length;
    unsigned word = code_describe(relay->code)->length;
    return word <= block ||
           fail_at(document_get(relay->place, "code"), self->why,
                   "the relay's word of %u bits must fit into the source's block of %u; make code "
                   "'%s' shorter, or of a higher rate",
                   word, block, relay->code_name);
}
