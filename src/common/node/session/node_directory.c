#include "node/session/node_directory.h"

#include "base/memory.h"
#include "node/session/window.h"

#include <string.h>

const roster_node *roster_find(const roster *self, const char *name) {
    for (size_t i = 0; i < self->node_count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return &self->nodes[i];
    return NULL;
}

static size_t enrol_node(roster *self, const topology *network, int index, uint64_t until) {
    const topology_node *node = &network->nodes[index];
    const roster_node *known = roster_find(self, node->name);
    size_t place = known ? (size_t)(known - self->nodes) : self->node_count;
    if (!known) {
        self->nodes = memory_grow(self->nodes, place, &self->node_capacity, sizeof *self->nodes);
        roster_node *added = &self->nodes[self->node_count++];
        *added = (roster_node){
            .role = node->role, .address = node->address, .has_address = node->has_address};
        memcpy(added->name, node->name, NAME_SIZE);
        if (node->role != ROLE_SOURCE)
            memcpy(added->depends_on,
                   network->nodes[node->role == ROLE_RELAY ? node->helps : 0].name, NAME_SIZE);
    }
    self->nodes[place].until = until;
    return place;
}

static void enrol_link(roster *self, roster_link link) {
    size_t i = 0;
    while (i < self->link_count &&
           (self->links[i].from != link.from || self->links[i].to != link.to))
        i++;
    if (i == self->link_count)
        self->links =
            memory_grow(self->links, self->link_count++, &self->link_capacity, sizeof link);
    self->links[i] = link;
}

static void enrol_state(roster *self, const topology *network, uint64_t until) {
    size_t places[MAX_NODES] = {0};
    for (int i = 0; i < network->node_count; i++)
        places[i] = enrol_node(self, network, i, until);
    for (size_t i = 0; i < network->link_count; i++)
        enrol_link(self, (roster_link){places[network->links[i].from], places[network->links[i].to],
                                       until});
    self->recorder = places[network->recorder];
    size_t bytes = window_message_bytes(network);
    uint32_t window = window_frames(network);
    self->message_bytes = bytes > self->message_bytes ? bytes : self->message_bytes;
    self->window = window > self->window ? window : self->window;
}

void roster_fill(roster *self, timeline *history, uint64_t first, uint64_t end) {
    roster_clear(self);
    uint64_t frame = first;
    do {
        const topology *network = timeline_at(history, frame);
        frame = timeline_next_change(history, frame);
        enrol_state(self, network, frame);
        topology_release(network);
    } while (frame < end);
}

void roster_clear(roster *self) {
    free(self->nodes);
    free(self->links);
    *self = (roster){0};
}

bool roster_dials(const roster *self, const char *from, size_t to, uint64_t floor) {
    if (to == self->recorder)
        return strcmp(from, self->nodes[to].name) != 0;
    for (size_t i = 0; i < self->link_count; i++) {
        const roster_link *link = &self->links[i];
        if (link->to == to && link->until > floor && !strcmp(self->nodes[link->from].name, from))
            return true;
    }
    return false;
}
