// What a node has beside its place in the graph and its code: switches, an address, a position
// and a modulation.
#include "base/numeric/random.h"
#include "network/compile/propagation.h"
#include "radio/modem/modem.h"

#include <string.h>

// Below the ports that Linux hands out by itself.
enum { FIRST_DEFAULT_PORT = 20000, DEFAULT_PORTS = 10000 };

static const topology_node *holder_of(const topology *network, const endpoint *address) {
    for (int i = 0; i < network->node_count; i++)
        if (endpoint_equal(&network->nodes[i].address, address))
            return &network->nodes[i];
    return NULL;
}

static bool read_address(compiler *self, topology_node *node) {
    const document *place = document_get(node->place, "address");
    endpoint address;
    if (!place)
        return true;
    if (!read_endpoint(place, &address, self->why))
        return false;
    const topology_node *holder = holder_of(self->network, &address);
    if (holder)
        return fail_at(place, self->why,
                       "'%s' and '%s' have the same address, %s; give each a port of its own",
                       holder->name, node->name, place->text);
    node->address = address;
    node->has_address = true;
    return true;
}

static endpoint default_address(const topology *network, const char *name) {
    endpoint address = {.host = "127.0.0.1"};
    uint64_t attempt = 0;
    do
        address.port =
            (uint16_t)(FIRST_DEFAULT_PORT + random_named(attempt++, name) % DEFAULT_PORTS);
    while (holder_of(network, &address));
    return address;
}

static bool read_modulation(topology_node *node, failure *why) {
    const char *names[MODEM_COUNT + 1] = {0};
    for (modulation row = 0; row < MODEM_COUNT; row++)
        names[row] = modem_of(row)->name;
    int row = 0;
    if (!document_choice(document_get(node->place, "modulation"), names, &row, why))
        return false;
    node->modulation = (modulation)row;
    return true;
}

static int pick_recorder(const topology *network) {
    int first = NO_NODE;
    for (int i = 0; i < network->node_count; i++) {
        const topology_node *node = &network->nodes[i];
        if (node->role != ROLE_DEST)
            continue;
        if (strcmp(node->name, "dst") == 0)
            return i;
        if (first == NO_NODE || strcmp(node->name, network->nodes[first].name) < 0)
            first = i;
    }
    return first;
}

bool compile_nodes(compiler *self) {
    for (int i = 0; i < self->network->node_count; i++) {
        topology_node *node = &self->nodes[i];
        if (!document_flag(document_get(node->place, "down"), &node->down, self->why) ||
            !document_flag(document_get(node->place, "on_demand"), &node->on_demand, self->why) ||
            !read_address(self, node) || !read_position(node, self->why) ||
            !read_modulation(node, self->why) ||
            (node->role == ROLE_RELAY && !compile_forward(self, node)))
            return false;
    }
    for (int i = 0; i < self->network->node_count; i++)
        if (!self->nodes[i].has_address)
            self->nodes[i].address = default_address(self->network, self->nodes[i].name);
    self->network->recorder = pick_recorder(self->network);
    return true;
}
