// The full-duplex Gaussian relay channel.
#include "network/compile/compile.h"
#include "base/memory.h"
#include "schemes/superposition/superposition.h"

#include <string.h>

enum { DEFAULT_GROUP = 20, MAX_GROUP = 1000000000 };

static bool check_shape(compiler *self, const document *place) {
    const topology *network = self->network;
    if (network->node_count != 3 || network->link_count != 3 ||
        network->nodes[1].role != ROLE_RELAY)
        return fail_at(place, self->why,
                       "superposition is for one source, one relay and one dest, with all three "
                       "links; make the network so, or remove it");
    if (network->nodes[SUPERPOSED_RELAY].gives != GIVES_BINS)
        return fail_at(place, self->why,
                       "superposition does not work with 'forward: %s'; let the relay forward "
                       "bins, or remove it",
                       network->nodes[SUPERPOSED_RELAY].scheme->name);
    if (document_get(network->tree, "air"))
        return fail_at(place, self->why,
                       "superposition does not work with 'air', as its senders do not take turns; "
                       "remove one of them");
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

bool superposition_compile(compiler *self) {
    const document *place = document_get(self->nodes[0].place, "superposition");
    superposition_settings settings = {0};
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
    if (name && strcmp(name, self->nodes[SUPERPOSED_RELAY].name) != 0)
        return fail_at(relay, self->why, "'%.60s' is not the relay; write 'relay: %s'", name,
                       self->nodes[SUPERPOSED_RELAY].name);
    settings.group = (uint32_t)group;
    self->network->access_settings = memory_copy(&settings, sizeof settings);
    return true;
}

bool superposition_fit_codes(compiler *self) {
    const topology_node *relay = &self->nodes[SUPERPOSED_RELAY];
    unsigned block = code_describe(self->nodes[0].code)->length;
    unsigned word = code_describe(relay->code)->length;
    return word <= block ||
           fail_at(document_get(relay->place, "code"), self->why,
                   "the relay's word of %u bits must fit into the source's block of %u; make code "
                   "'%s' shorter, or of a higher rate",
                   word, block, relay->code_name);
}
