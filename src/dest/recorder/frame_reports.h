// All that the recorder has heard about one frame. Times are on the recorder's clock.
#pragma once
#include "measure/record.h"
#include "network/topology.h"
#include "wire.pb-c.h"

typedef struct {
    bool attempted, decoded, scored;
    uint32_t bit_errors, iterations, asked_bits, requests;
} step_outcome;

typedef struct {
    bool reported;
    outage_reason reason;
    uint64_t digest;
    int64_t done_ns, own_ns, relay_ns, settling_ns;
    step_outcome *steps; // as in the node's plan
} node_outcome;

typedef struct {
    const topology *network;
    uint64_t frame;
    bool sent; // the source has said what follows
    int64_t scheduled_ns, elapsed_ns, wait_ns, encode_ns;
    uint64_t digest;
    uint32_t data_bytes, overhead_symbols;
    node_outcome nodes[]; // as in the topology
} frame_reports;

// Takes the reference to the topology over.
frame_reports *frame_reports_create(const topology *network, uint64_t frame);
void frame_reports_destroy(void *item);
// `offset_ns` is the speaker's clock minus ours. A report that does not fit the plan is ignored.
void frame_reports_add_sent(frame_reports *self, const Wire__Sent *sent, int64_t offset_ns);
void frame_reports_add_report(frame_reports *self, const char *name, const Wire__Report *report,
                              int64_t offset_ns);
