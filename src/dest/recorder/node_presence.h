// Who is there, as the recorder sees it: each node's last word on itself, and whose fault it was
// when the source fell silent.
#pragma once
#include "measure/record.h"
#include "node/session/node_session.h"

typedef struct {
    char name[NAME_SIZE];
    uint64_t ready_run; // the run for which it hears all its senders, or 0
    process_facts process;
    json_t *unheard;
} present_node;

// Zero it, then set the first two fields.
typedef struct {
    const node_session *owner;
    int64_t timeout_ns; // the silence after which the others give this node up
    present_node *nodes;
    size_t count, capacity;
    bool own_fault; // this node was the one away, since it last heard the source
    int64_t last_look_ns, last_stall_ns;
} node_presence;

void node_presence_destroy(node_presence *self);
void node_presence_hear(node_presence *self, const char *peer, const Wire__Envelope *message);
// Call it at every event, and at least four times in a timeout.
void node_presence_look(node_presence *self, bool peers);
// Notes that a frame came from the source in good order, so an earlier gap is over.
void node_presence_note_frame(node_presence *self);
// The cause for frames that were lost between the source and the recorder.
outage_reason node_presence_source_gap(const node_presence *self);
// Every node of the topology hears all its senders.
bool node_presence_is_complete(const node_presence *self, const topology *network);
// For each node of a live run: {pid, peak_memory_bytes, connected, unheard}.
json_t *node_presence_json(node_presence *self);
