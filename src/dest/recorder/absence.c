#include "dest/recorder/absence.h"

#include "node/receive/frame_receiver.h"

#include <string.h>

bool absence_is_blamed(const topology *network, outage_reason reason) {
    if (reason.cause != CAUSE_SOURCE_DOWN && reason.cause != CAUSE_RELAY_DOWN &&
        reason.cause != CAUSE_DEST_DOWN)
        return false;
    int node = topology_find_node(network, reason.blamed);
    return node != NO_NODE && !network->nodes[node].down;
}

bool absence_can_judge(const node_presence *present, outage_reason named) {
    return named.cause == CAUSE_SOURCE_DOWN || !(node_presence_news_is_due(present) ||
                                                 node_presence_is_expected(present, named.blamed));
}

outage_reason absence_of_source(const node_presence *present, uint64_t frame) {
    const char *source = present->owner->directory.nodes[0].name;
    return node_presence_is_excused(present, source, frame)
               ? outage_reason_make(CAUSE_DEST_DOWN, present->owner->name)
               : outage_reason_make(CAUSE_SOURCE_DOWN, source);
}

// The first node that missed the named one, or that did not report and so may have; or NO_NODE.
static int find_receiver(const frame_reports *heard, const node_absences *known, int named) {
    const topology *network = heard->network;
    for (int i = named + 1; i < network->node_count; i++) {
        const node_outcome *outcome = &heard->nodes[i];
        if (i != network->recorder && topology_find_link(network, named, i) &&
            (outcome->reported ? strcmp(outcome->reason.blamed, network->nodes[named].name) == 0
                               : known->absent[i]))
            return i;
    }
    return NO_NODE;
}

// Of those that the node depends on, the one with the latest fault since that time; or NO_NODE.
static int find_faulty_sender(const node_presence *present, const topology *network, int node,
                              int64_t since_ns) {
    int found = NO_NODE;
    while (node > 0) {
        node = network->nodes[node].role == ROLE_RELAY ? network->nodes[node].helps : 0;
        int64_t fault_ns = node_presence_last_fault_ns(present, network->nodes[node].name);
        found = fault_ns > since_ns ? node : found;
        since_ns = fault_ns > since_ns ? fault_ns : since_ns;
    }
    return found;
}

outage_reason absence_judge(const node_presence *present, const frame_reports *heard,
                            const node_absences *known, outage_reason named) {
    const topology *network = heard->network;
    const topology_node *nodes = network->nodes;
    int node = topology_find_node(network, named.blamed);
    if (node_presence_is_excused(present, named.blamed, heard->frame))
        return outage_reason_of_absence(&nodes[network->recorder]);
    if (!node_session_find_peer(present->owner, named.blamed))
        return named;
    int64_t own_fault_ns = node_presence_last_fault_ns(present, named.blamed);
    int sender = find_faulty_sender(present, network, node, own_fault_ns);
    if (sender != NO_NODE)
        return outage_reason_of_absence(&nodes[sender]);
    bool sends = !known->absent[node] && (node > 0 || !own_fault_ns);
    int other = sends ? find_receiver(heard, known, node) : NO_NODE;
    if (other != NO_NODE &&
        (node == 0 || node_presence_last_fault_ns(present, nodes[other].name) > own_fault_ns))
        return outage_reason_of_absence(&nodes[other]);
    return named;
}
