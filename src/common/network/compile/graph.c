// The shape of the network: roles, who helps whom, who sends to whom, and the order of the nodes.
#include "base/memory.h"
#include "network/compile/compile.h"

#include <stdio.h>
#include <string.h>

// Nodes are numbered as in the file until they are put in order.
typedef struct {
    const document *section;
    int count;
    node_role roles[MAX_NODES];
    int helps[MAX_NODES];
    uint64_t senders[MAX_NODES]; // a bit for each node with a link to this one
    failure *why;
} graph;

static const document *place_of(const graph *self, int node) {
    return self->section->children[node];
}

static const char *name_of(const graph *self, int node) {
    return place_of(self, node)->key;
}

static bool has_link(const graph *self, int from, int to) {
    return self->senders[to] >> from & 1;
}

static bool refuse_roleless(const graph *self, const document *place) {
    if (!place->line) // made by a setting
        return fail_at(place, self->why,
                       "unknown node '%s'; check its spelling, or give the new node a role",
                       place->key);
    return fail_at(place, self->why,
                   "node '%s' has no role; add 'role: source', 'role: relay' or 'role: dest'",
                   place->key);
}

static bool read_role(graph *self, int node) {
    const document *place = optional_section(self->section, name_of(self, node));
    if (!check_node_keys(place, self->why))
        return false;
    int role = -1;
    if (!document_choice(document_get(place, "role"),
                         KEYS("source", "relay", "dest", "destination"), &role, self->why))
        return false;
    if (role < 0)
        return refuse_roleless(self, place_of(self, node));
    self->roles[node] = role > ROLE_DEST ? ROLE_DEST : (node_role)role;
    return check_keys_of_role(place, self->roles[node], self->why);
}

static bool check_roles(const graph *self) {
    int source = NO_NODE, dest = NO_NODE;
    for (int node = 0; node < self->count; node++) {
        if (self->roles[node] == ROLE_SOURCE && source != NO_NODE)
            return fail_at(place_of(self, node), self->why,
                           "'%s' and '%s' are both sources; keep one", name_of(self, source),
                           name_of(self, node));
        source = self->roles[node] == ROLE_SOURCE ? node : source;
        dest = self->roles[node] == ROLE_DEST ? node : dest;
    }
    const char *missing = source == NO_NODE ? "source" : dest == NO_NODE ? "dest" : NULL;
    return !missing || fail_at(self->section, self->why,
                               "there is no %s; add a node with 'role: %s'", missing, missing);
}

static bool read_helps(graph *self, int node) {
    const document *helps = document_get(place_of(self, node), "helps");
    const char *name = NULL;
    self->helps[node] = NO_NODE;
    if (self->roles[node] != ROLE_RELAY)
        return true;
    if (!document_text(helps, &name, self->why))
        return false;
    if (!name)
        return fail_at(place_of(self, node), self->why,
                       "relay '%s' helps nobody; add 'helps:' with the node whose word it decodes",
                       name_of(self, node));
    int helped = self->helps[node] = find_named(self->section, name, "node", helps, self->why);
    return helped >= 0 &&
           (self->roles[helped] != ROLE_DEST ||
            fail_at(helps, self->why,
                    "'%s' is a dest and sends no word; 'helps' names the source or relay whose "
                    "word '%s' decodes, and 'to' those that get its help",
                    name, name_of(self, node)));
}

static bool check_helps_end(graph *self, int node) {
    char cycle[300];
    size_t used = 0;
    for (int at = node, steps = 0; at != NO_NODE && steps < self->count; steps++) {
        if (used < sizeof cycle)
            used +=
                (size_t)snprintf(cycle + used, sizeof cycle - used, "%s helps ", name_of(self, at));
        at = self->helps[at];
        if (at == node)
            return fail_at(document_get(place_of(self, node), "helps"), self->why,
                           "a cycle of 'helps': %s%s; make one of them help the source", cycle,
                           name_of(self, node));
    }
    return true;
}

static bool read_receivers(graph *self, int node) {
    const document *to = optional_section(place_of(self, node), "to");
    if (to && to->kind != DOC_MAP)
        return fail_at(to, self->why, "'to' must be a map of links, such as 'dst: {snr_db: 3}'");
    for (size_t i = 0; to && i < to->count; i++) {
        const document *link = to->children[i];
        if (self->roles[node] == ROLE_DEST)
            return fail_at(to, self->why, "a dest sends nothing; remove 'to', or make '%s' a relay",
                           name_of(self, node));
        int receiver = find_named(self->section, link->key, "node", link, self->why);
        if (receiver < 0)
            return false;
        if (receiver == node || self->roles[receiver] == ROLE_SOURCE)
            return fail_at(link, self->why, "a link cannot lead to %s; remove it",
                           receiver == node ? "its own sender" : "the source");
        self->senders[receiver] |= UINT64_C(1) << node;
    }
    return true;
}

// Some path of links must lead from the goal. The plans see whether its relays can carry the
// message.
static bool check_hears_goal(graph *self, int node) {
    if (self->roles[node] == ROLE_SOURCE)
        return true;
    int goal = self->helps[node];
    for (int other = 0; goal == NO_NODE; other++)
        goal = self->roles[other] == ROLE_SOURCE ? other : NO_NODE;
    uint64_t upstream = self->senders[node];
    for (uint64_t before = 0; before != upstream;) {
        before = upstream;
        for (int other = 0; other < self->count; other++)
            upstream |= before >> other & 1 ? self->senders[other] : 0;
    }
    return upstream >> goal & 1 ||
           refuse_unheard_goal(place_of(self, node), name_of(self, goal), self->why);
}

// Every node that is left waits for another, so walking backward ends up on a cycle.
static bool refuse_link_cycle(const graph *self, uint64_t placed) {
    int from = __builtin_ctzll(~placed), to = from;
    for (int steps = 0; steps <= self->count; steps++) {
        to = from;
        from = __builtin_ctzll(self->senders[to] & ~placed);
    }
    const document *links = document_get(place_of(self, from), "to");
    return fail_at(document_get(links, name_of(self, to)), self->why,
                   "the link %s -> %s is part of a cycle of links; remove one of them",
                   name_of(self, from), name_of(self, to));
}

static bool put_in_order(const graph *self, int order[MAX_NODES]) {
    uint64_t placed = 0;
    for (int position = 0; position < self->count; position++) {
        int next = NO_NODE;
        for (int node = 0; node < self->count; node++)
            if (!(placed >> node & 1) && !(self->senders[node] & ~placed) &&
                (next == NO_NODE || strcmp(name_of(self, node), name_of(self, next)) < 0))
                next = node;
        if (next == NO_NODE)
            return refuse_link_cycle(self, placed);
        placed |= UINT64_C(1) << next;
        order[position] = next;
    }
    return true;
}

static void lay_out(compiler *out, const graph *self, const int order[MAX_NODES]) {
    topology *network = out->network;
    size_t link_count = 0;
    for (int node = 0; node < self->count; node++)
        link_count += (size_t)__builtin_popcountll(self->senders[node]);
    network->nodes = out->nodes = NEW_ARRAY(topology_node, self->count);
    network->links = out->links = NEW_ARRAY(topology_link, link_count);
    for (int from = 0; from < self->count; from++) {
        topology_node *node = &out->nodes[from];
        int helps = self->helps[order[from]];
        snprintf(node->name, sizeof node->name, "%s", name_of(self, order[from]));
        node->role = self->roles[order[from]];
        node->place = place_of(self, order[from]);
        node->helps =
            helps == NO_NODE ? NO_NODE : topology_find_node(network, name_of(self, helps));
        node->input = NO_NODE;
        node->modulator = from;
        node->part_count = 1;
        network->node_count++;
        const document *links = document_get(node->place, "to");
        for (int to = from + 1; to < self->count; to++)
            if (has_link(self, order[from], order[to]))
                out->links[network->link_count++] = (topology_link){
                    .from = from, .to = to, .place = document_get(links, name_of(self, order[to]))};
    }
}

static bool for_every_node(graph *self, bool (*check)(graph *, int)) {
    for (int node = 0; node < self->count; node++)
        if (!check(self, node))
            return false;
    return true;
}

bool compile_graph(compiler *self) {
    graph shape = {.section = document_get(self->network->tree, "nodes"), .why = self->why};
    int order[MAX_NODES] = {0};
    if (!check_names(shape.section, "node", MAX_NODES, self->why))
        return false;
    shape.count = (int)shape.section->count;
    if (!(for_every_node(&shape, read_role) && check_roles(&shape) &&
          for_every_node(&shape, read_helps) && for_every_node(&shape, check_helps_end) &&
          for_every_node(&shape, read_receivers) && for_every_node(&shape, check_hears_goal) &&
          put_in_order(&shape, order)))
        return false;
    lay_out(self, &shape, order);
    return true;
}
