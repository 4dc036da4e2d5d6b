#include "dest/recorder/frame_outcome.h"

#include "node/receive/frame_receiver.h"

#include <math.h>

static double milliseconds(int64_t ns) {
    return (double)ns / 1e6;
}

// A node falls silent when all its sources do, so the first absent one on the way is to blame.
static outage_reason trace_absence(const topology *network, const node_absences *known,
                                   outage_reason said) {
    int node = topology_find_node(network, said.blamed);
    bool absence = said.cause == CAUSE_SOURCE_DOWN || said.cause == CAUSE_RELAY_DOWN ||
                   said.cause == CAUSE_DEST_DOWN;
    if (!absence || node == NO_NODE || network->nodes[node].down)
        return said;
    uint64_t absent = 0;
    for (int i = 0; i < network->node_count; i++)
        absent |= (uint64_t)known->absent[i] << i;
    while (node > 0) {
        uint64_t sources = network->nodes[node].sources;
        if (sources & ~absent)
            break;
        node = __builtin_ctzll(sources);
    }
    return node == 0 && known->absent[0] ? known->source_gap
                                         : outage_reason_of_absence(&network->nodes[node]);
}

static outage_reason reason_at_destination(const frame_reports *heard, const node_absences *known,
                                           int index) {
    const topology *network = heard->network;
    if (heard->nodes[index].reported)
        return trace_absence(network, known, heard->nodes[index].reason);
    if (known->absent[index])
        return trace_absence(network, known, outage_reason_of_absence(&network->nodes[index]));
    int silent = 1;
    while (heard->nodes[silent].reported || known->absent[silent])
        silent++;
    return outage_reason_make(CAUSE_TIMEOUT, network->nodes[silent].name);
}

static void time_frame(const frame_reports *heard, const node_outcome *last, frame_record *record) {
    record->latency_ms = milliseconds(last->done_ns - heard->scheduled_ns);
    double *stages = record->stage_ms;
    stages[STAGE_QUEUE] = milliseconds(heard->wait_ns);
    stages[STAGE_ENCODE] = milliseconds(heard->encode_ns);
    stages[STAGE_RELAYS] = milliseconds(last->relay_ns);
    stages[STAGE_DEST] = milliseconds(last->own_ns);
    stages[STAGE_LINKS] = milliseconds(last->done_ns - heard->scheduled_ns - heard->wait_ns -
                                       heard->encode_ns - last->relay_ns - last->own_ns);
}

void frame_outcome_fill(const frame_reports *heard, const node_absences *known,
                        frame_record *record) {
    const topology *network = heard->network;
    record->scheduled_ms = milliseconds(heard->elapsed_ns);
    record->data_bytes = heard->data_bytes;
    int last = network->recorder;
    bool wrong = false;
    for (int i = 1; i < network->node_count; i++) {
        const node_outcome *outcome = &heard->nodes[i];
        if (outcome->reported)
            record->settled_ms =
                fmax(record->settled_ms,
                     milliseconds(outcome->done_ns + outcome->settling_ns - heard->scheduled_ns));
        if (network->nodes[i].role != ROLE_DEST || record->reason.cause != CAUSE_NONE)
            continue;
        record->reason = reason_at_destination(heard, known, i);
        wrong = wrong || outcome->digest != heard->digest;
        last = outcome->done_ns > heard->nodes[last].done_ns ? i : last;
    }
    if (record->reason.cause != CAUSE_NONE)
        return;
    time_frame(heard, &heard->nodes[last], record);
    double deadline_ms = network->traffic.deadline_ms;
    if (deadline_ms > 0 && record->latency_ms > deadline_ms)
        record->reason = outage_reason_make(CAUSE_DEADLINE, "");
    else
        record->wrong = wrong;
}
