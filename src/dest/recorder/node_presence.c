#include "dest/recorder/node_presence.h"

#include "base/json.h"
#include "base/memory.h"

#include <string.h>

void node_presence_destroy(node_presence *self) {
    for (size_t i = 0; i < self->count; i++)
        json_decref(self->nodes[i].unheard);
    free(self->nodes);
}

static present_node *find(const node_presence *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return &self->nodes[i];
    return NULL;
}

static present_node *note(node_presence *self, const char *name, process_facts process,
                          char **unheard, size_t unheard_count) {
    present_node *node = find(self, name);
    if (!node) {
        self->nodes = memory_grow(self->nodes, self->count, &self->capacity, sizeof *node);
        node = &self->nodes[self->count++];
        *node = (present_node){.unheard = json_array()};
        snprintf(node->name, sizeof node->name, "%s", name);
    }
    // A node that restarts keeps the peak of its earlier process.
    if (process.peak_memory_bytes < node->process.peak_memory_bytes)
        process.peak_memory_bytes = node->process.peak_memory_bytes;
    node->process = process;
    json_array_clear(node->unheard);
    for (size_t i = 0; i < unheard_count && i < MAX_NODES; i++)
        if (node_directory_find(&self->owner->directory, unheard[i]))
            json_array_append_new(node->unheard, json_text(unheard[i]));
    return node;
}

void node_presence_hear(node_presence *self, const char *peer, const Wire__Envelope *message) {
    const Wire__Presence *presence = message->presence;
    process_facts process = {presence->pid, presence->peak_memory_bytes & INT64_MAX};
    present_node *node = note(self, peer, process, presence->unheard, presence->n_unheard);
    node->ready_run = presence->ready ? message->run : 0;
}

// With relays about, a node that has lost them all along with the source is itself cut off.
static bool is_isolated(const node_session *owner) {
    for (size_t i = 0; i < owner->peer_count; i++)
        if (owner->peers[i]->up)
            return false;
    return owner->peer_count > 1;
}

void node_presence_look(node_presence *self, bool peers) {
    int64_t now = node_session_now(self->owner);
    bool stalled = self->last_look_ns && now - self->last_look_ns > self->timeout_ns * 3 / 4;
    self->last_look_ns = now;
    if (stalled || (peers && is_isolated(self->owner)))
        self->own_fault = true;
    if (stalled)
        self->last_stall_ns = now;
}

void node_presence_note_frame(node_presence *self) {
    // After a stall, frames that lay in the socket still come before the news of the break.
    if (!self->last_stall_ns || self->last_look_ns - self->last_stall_ns > self->timeout_ns / 4)
        self->own_fault = false;
}

outage_reason node_presence_source_gap(const node_presence *self) {
    return self->own_fault
               ? outage_reason_make(CAUSE_DEST_DOWN, self->owner->name)
               : outage_reason_make(CAUSE_SOURCE_DOWN, self->owner->directory.nodes[0].name);
}

bool node_presence_is_complete(const node_presence *self, const topology *network) {
    const node_session *owner = self->owner;
    for (int i = 1; i < network->node_count; i++) {
        const char *name = network->nodes[i].name;
        const present_node *node = find(self, name);
        bool ready = i == network->recorder ? node_session_unheard(owner, NULL) == 0
                                            : node && node->ready_run == owner->run &&
                                                  node_session_promised(owner, name) != NO_FRAME;
        if (!ready)
            return false;
    }
    return true;
}

json_t *node_presence_json(node_presence *self) {
    const node_session *owner = self->owner;
    char *unheard[MAX_NODES];
    size_t count = node_session_unheard(owner, unheard);
    note(self, owner->name, owner->host->describe_process(owner->host->context), unheard, count);
    json_t *nodes = json_object();
    for (const present_node *node = self->nodes; node < self->nodes + self->count; node++)
        if (node->process.pid)
            json_object_set_new(nodes, node->name,
                                json_pack("{sI sI sb so}", "pid", (json_int_t)node->process.pid,
                                          "peak_memory_bytes",
                                          (json_int_t)node->process.peak_memory_bytes, "connected",
                                          node_session_find_peer(owner, node->name) ||
                                              !strcmp(node->name, owner->name),
                                          "unheard", json_deep_copy(node->unheard)));
    return nodes;
}
