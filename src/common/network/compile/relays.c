// What follows from a relay's scheme: its links, whom it helps, and whose samples it passes on.
#include "network/compile/compile.h"

#include <string.h>

static const document *forward_place(const topology_node *relay) {
    return document_get(relay->place, "forward");
}

static bool check_links(compiler *self, int index) {
    const topology_node *relay = &self->nodes[index];
    for (size_t i = 0; i < self->network->link_count; i++) {
        const topology_link *link = &self->links[i];
        const char *to = self->nodes[link->to].name;
        if (link->from != index)
            continue;
        if (relay->scheme->links == DIGITAL_ONLY && !link->digital)
            return fail_at(link->place, self->why,
                           "'forward: %s' needs digital links; write '%s: {digital: true}' here",
                           relay->scheme->name, to);
        if (relay->scheme->links == RADIO_ONLY && link->digital)
            return fail_at(link->place, self->why,
                           "'forward: %s' needs radio links; write '%s: {snr_db: ...}' here",
                           relay->scheme->name, to);
        if (relay->scheme->pass_on && link->radio.erases)
            return fail_at(link->place, self->why,
                           "'forward: %s' does not work with an erasure link; give it an snr_db",
                           relay->scheme->name);
    }
    return true;
}

// The node whose word the signal of `node` bears on. A relay that gives samples or rungs has no
// word of its own, so to help it is to help that node.
static int owner_of_word(const compiler *self, int node) {
    evidence_kind gives = self->nodes[node].gives;
    return gives == GIVES_SAMPLES || gives == GIVES_RUNGS ? self->nodes[node].helps : node;
}

// It listens to the node that `helps` names, or else to the one relay of that word that it hears.
static bool find_input(compiler *self, int index, int named) {
    topology_node *relay = &self->nodes[index];
    const topology_link *input = topology_find_link(self->network, named, index);
    for (int other = 1; !topology_find_link(self->network, named, index) && other < index;
         other++) {
        const topology_link *link = topology_find_link(self->network, other, index);
        if (!link || owner_of_word(self, other) != relay->helps)
            continue;
        if (input)
            return fail_at(forward_place(relay), self->why,
                           "'%s' hears both '%s' and '%s', but can pass on the samples of only "
                           "one; name that one in 'helps'",
                           relay->name, self->nodes[input->from].name, self->nodes[other].name);
        input = link;
    }
    if (!input || input->digital || input->radio.erases)
        return fail_at(
            input ? input->place : forward_place(relay), self->why,
            "'forward: %s' passes on noisy samples; give '%s' a link with an snr_db from '%s'",
            relay->scheme->name, relay->name, self->nodes[input ? input->from : named].name);
    relay->input = input->from;
    relay->modulator = self->nodes[input->from].modulator;
    return forbid_keys(relay->place, KEYS("modulation"),
                       "is not for a relay that passes on samples as they are", self->why);
}

static void copy_modulation(compiler *self, int index) {
    modulation heard = self->nodes[self->nodes[index].modulator].modulation;
    self->nodes[index].modulation = heard;
    for (size_t i = 0; i < self->network->link_count; i++)
        if (self->links[i].from == index)
            self->links[i].radio.modulation = heard;
}

bool compile_relays(compiler *self) {
    for (int i = 1; i < self->network->node_count; i++) {
        topology_node *relay = &self->nodes[i];
        if (relay->role != ROLE_RELAY)
            continue;
        int named = relay->helps;
        relay->helps = owner_of_word(self, named);
        relay->on_demand |= relay->scheme->on_demand;
        if (!check_links(self, i) || (relay->scheme->pass_on && !find_input(self, i, named)))
            return false;
        if (relay->scheme->pass_on)
            copy_modulation(self, i);
    }
    return true;
}

bool check_relay_code(compiler *self, const topology_node *relay) {
    const char *helped = self->nodes[relay->helps].code_name;
    const document *place = document_get(relay->place, "code");
    return relay->gives != GIVES_SAMPLES || strcmp(relay->code_name, helped) == 0 ||
           fail_at(place, self->why,
                   "with 'forward: %s', '%s' sends the word of code '%s'; remove 'code'",
                   relay->scheme->name, relay->name, helped);
}

bool compile_relay_message(compiler *self, topology_node *relay) {
    const topology_node *helped = &self->nodes[relay->helps];
    relay->message_bits = relay->forwarded_bits = helped->message_bits;
    if (relay->gives == GIVES_SAMPLES)
        relay->sent_bits = relay->forwarded_bits =
            self->nodes[relay->input == NO_NODE ? relay->helps : relay->input].sent_bits;
    return !relay->scheme->compile || relay->scheme->compile(self, relay);
}
