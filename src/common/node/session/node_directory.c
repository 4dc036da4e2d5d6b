#include "node/session/node_directory.h"

#include "base/memory.h"
#include "node/session/window.h"

#include <string.h>

const directory_node *node_directory_find(const node_directory *self, const char *name) {
    for (size_t i = 0; i < self->node_count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return &self->nodes[i];
    return NULL;
}

static size_t add_node(node_directory *self, const topology *network, int index, uint64_t until) {
    const topology_node *node = &network->nodes[index];
    const directory_node *known = node_directory_find(self, node->name);
    size_t place = known ? (size_t)(known - self->nodes) : self->node_count;
    if (!known) {
        self->nodes = memory_grow(self->nodes, place, &self->node_capacity, sizeof *self->nodes);
        directory_node *added = &self->nodes[self->node_count++];
        *added = (directory_node){
            .role = node->role, .address = node->address, .has_address = node->has_address};
        memcpy(added->name, node->name, NAME_SIZE);
    }
    self->nodes[place].until = until;
    return place;
}

static void add_link(node_directory *self, directory_link link) {
    size_t i = 0;
    while (i < self->link_count &&
           (self->links[i].from != link.from || self->links[i].to != link.to))
        i++;
    if (i == self->link_count)
        self->links =
            memory_grow(self->links, self->link_count++, &self->link_capacity, sizeof link);
    else
        link.is_source |= self->links[i].is_source;
    self->links[i] = link;
}

static void add_state(node_directory *self, const topology *network, uint64_t until) {
    size_t places[MAX_NODES] = {0};
    for (int i = 0; i < network->node_count; i++)
        places[i] = add_node(self, network, i, until);
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++)
        add_link(self, (directory_link){places[link->from], places[link->to], until,
                                        network->nodes[link->to].sources >> link->from & 1});
    self->recorder = places[network->recorder];
    size_t bytes = window_message_bytes(network);
    uint32_t window = window_frames(network);
    self->message_bytes = bytes > self->message_bytes ? bytes : self->message_bytes;
    self->window = window > self->window ? window : self->window;
}

void node_directory_fill(node_directory *self, timeline *history, uint64_t first, uint64_t end) {
    node_directory_clear(self);
    uint64_t frame = first;
    do {
        const topology *network = timeline_at(history, frame);
        frame = timeline_next_change(history, frame);
        add_state(self, network, frame);
        topology_release(network);
    } while (frame < end);
}

void node_directory_clear(node_directory *self) {
    free(self->nodes);
    free(self->links);
    *self = (node_directory){0};
}

bool node_directory_dials(const node_directory *self, const char *from, size_t to, uint64_t floor) {
    if (to == self->recorder)
        return strcmp(from, self->nodes[to].name) != 0;
    for (size_t i = 0; i < self->link_count; i++) {
        const directory_link *link = &self->links[i];
        if (link->to == to && link->until > floor && !strcmp(self->nodes[link->from].name, from))
            return true;
    }
    return false;
}
