#include "base/memory.h"
#include "network/compile/compile.h"
#include "network/scheme.h"

#include <stdatomic.h>
#include <string.h>

typedef struct {
    topology network;
    atomic_size_t references;
} counted_topology;

topology *topology_create(void) {
    counted_topology *counted = NEW(counted_topology);
    atomic_init(&counted->references, 1);
    return &counted->network;
}

const topology *topology_retain(const topology *self) {
    atomic_fetch_add(&((counted_topology *)self)->references, 1);
    return self;
}

void topology_release(const topology *self) {
    if (!self || atomic_fetch_sub(&((counted_topology *)self)->references, 1) > 1)
        return;
    for (int i = 0; i < self->node_count; i++) {
        for (size_t step = 0; step < self->nodes[i].step_count; step++)
            free((void *)self->nodes[i].steps[step].helpers);
        free((void *)self->nodes[i].steps);
    }
    for (size_t i = 0; i < self->warning_count; i++)
        free(self->warnings[i]);
    free((void *)self->warnings);
    free((void *)self->nodes);
    free((void *)self->links);
    free(self->access_settings);
    document_destroy((document *)self->tree);
    free((void *)self);
}

int topology_find_node(const topology *self, const char *name) {
    for (int i = 0; i < self->node_count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return i;
    return NO_NODE;
}

static int compare_links(const void *left, const void *right) {
    const topology_link *a = left, *b = right;
    return a->from != b->from ? a->from - b->from : a->to - b->to;
}

const topology_link *topology_find_link(const topology *self, int from, int to) {
    topology_link wanted = {.from = from, .to = to};
    return bsearch(&wanted, self->links, self->link_count, sizeof wanted, compare_links);
}

const plan_step *topology_step_of(const topology *self, const topology_link *link) {
    const topology_node *receiver = &self->nodes[link->to];
    for (size_t i = 0; i < receiver->step_count; i++)
        if (receiver->steps[i].link == link)
            return &receiver->steps[i];
    return NULL;
}

size_t topology_part_offset(const topology_node *relay, size_t part) {
    if (part == relay->part_count)
        return relay->message_bits;
    if (relay->ladder)
        return ladder_bits(relay->ladder, (unsigned)part);
    size_t offset = 0;
    for (size_t i = 0; i < part; i++)
        offset += relay->bin_bits[i];
    return offset;
}

bool topology_carries_samples(const topology *self, const topology_link *link) {
    return !link->digital || self->nodes[link->from].gives == GIVES_SAMPLES;
}

bool topology_couples_frames(const topology *self) {
    for (size_t i = 0; i < self->link_count; i++)
        if (self->links[i].rate_mbps > 0)
            return true;
    return self->access->joins_next || self->air.symbol_rate > 0 ||
           (self->traffic.window && self->traffic.frames_per_second > 0);
}

const char *topology_role_name(node_role role) {
    return role == ROLE_SOURCE ? "source" : role == ROLE_RELAY ? "relay" : "dest";
}
