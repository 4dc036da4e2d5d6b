#include "dest/recorder/frame_reports.h"

#include "base/memory.h"
#include "node/session/node_session.h"

frame_reports *frame_reports_create(const topology *network, uint64_t frame) {
    frame_reports *self =
        memory_zeroed(1, sizeof *self + (size_t)network->node_count * sizeof(node_outcome));
    self->network = network;
    self->frame = frame;
    return self;
}

void frame_reports_destroy(void *item) {
    frame_reports *self = item;
    for (int i = 0; i < self->network->node_count; i++)
        free(self->nodes[i].steps);
    topology_release(self->network);
    free(self);
}

void frame_reports_add_sent(frame_reports *self, const Wire__Sent *sent, int64_t offset_ns) {
    self->sent = true;
    self->scheduled_ns = wire_time(sent->scheduled_ns) - offset_ns;
    self->elapsed_ns = wire_time(sent->elapsed_ns);
    self->wait_ns = wire_time(sent->wait_ns);
    self->encode_ns = wire_time(sent->encode_ns);
    self->digest = sent->digest;
    self->data_bytes = sent->data_bytes;
    self->overhead_symbols = sent->closing_symbols;
}

void frame_reports_add_report(frame_reports *self, const char *name, const Wire__Report *report,
                              int64_t offset_ns) {
    int index = topology_find_node(self->network, name);
    outage_reason said;
    if (index <= 0 || self->nodes[index].reported ||
        report->n_steps != self->network->nodes[index].step_count ||
        !outage_reason_parse(report->cause, report->blamed, &said))
        return;
    step_outcome *steps = NEW_ARRAY(step_outcome, report->n_steps);
    for (size_t i = 0; i < report->n_steps; i++) {
        const Wire__StepReport *step = report->steps[i];
        steps[i] =
            (step_outcome){step->attempted,  step->decoded,    step->scored,  step->bit_errors,
                           step->iterations, step->asked_bits, step->requests};
    }
    self->nodes[index] = (node_outcome){.reported = true,
                                        .reason = said,
                                        .digest = report->digest,
                                        .done_ns = wire_time(report->done_ns) - offset_ns,
                                        .own_ns = wire_time(report->own_ns),
                                        .relay_ns = wire_time(report->relay_ns),
                                        .settling_ns = wire_time(report->settling_ns),
                                        .steps = steps};
}
