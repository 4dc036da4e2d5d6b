#include "node/receive/frame_receiver.h"

#include "base/bits.h"
#include "base/memory.h"
#include "node/transmit/message.h"
#include "node/wire_signal.h"

#include <string.h>

frame_receiver *frame_receiver_create(const topology *network, int node, uint64_t frame) {
    frame_receiver *self = NEW(frame_receiver);
    size_t count = network->nodes[node].step_count;
    *self = (frame_receiver){.network = network,
                             .node = node,
                             .frame = frame,
                             .report = WIRE__REPORT__INIT,
                             .steps = NEW_ARRAY(step_progress, count),
                             .step_count = count};
    for (size_t i = 0; i < count; i++) {
        self->steps[i].report = (Wire__StepReport)WIRE__STEP_REPORT__INIT;
        self->steps[i].state = network->nodes[node].steps[i].link ? STEP_WAITING : STEP_HEARD;
    }
    return self;
}

static void free_step(step_progress *step) {
    radio_signal_clear(&step->signal);
    for (; step->attempt_count > 0; step->attempt_count--)
        free(step->attempts[step->attempt_count - 1].information);
    free(step->attempts);
    free(step->message);
    step->attempts = NULL;
    step->message = NULL;
}

void frame_receiver_shrink(frame_receiver *self) {
    for (size_t i = 0; i < self->step_count; i++)
        free_step(&self->steps[i]);
    if (!self->network->nodes[self->node].on_demand)
        emission_clear(&self->sent);
}

void frame_receiver_destroy(void *item) {
    frame_receiver *self = item;
    frame_receiver_shrink(self);
    emission_clear(&self->sent);
    topology_release(self->network);
    free(self->steps);
    free(self);
}

step_progress *frame_receiver_goal(const frame_receiver *self) {
    return &self->steps[self->step_count - 1];
}

outage_reason outage_reason_of_absence(const topology_node *node) {
    static const outage_cause causes[] = {[ROLE_SOURCE] = CAUSE_SOURCE_DOWN,
                                          [ROLE_RELAY] = CAUSE_RELAY_DOWN,
                                          [ROLE_DEST] = CAUSE_DEST_DOWN};
    return outage_reason_make(causes[node->role], node->name);
}

static bool hear_samples(step_progress *step, const topology *network, const topology_node *sender,
                         Wire__Signal *signal) {
    const topology_node *modulator = &network->nodes[sender->modulator];
    if (signal->kind != WIRE__SIGNAL__KIND__SAMPLES ||
        !wire_signal_take(signal, modulator->modulation, modulator->sent_bits, sender->cell_bits,
                          &step->signal))
        return false;
    step->has_samples = true;
    step->capacity = evidence_capacity(&step->signal);
    return true;
}

static bool hear_bits(step_progress *step, const topology_node *sender,
                      const Wire__Signal *signal) {
    size_t bits = sender->on_demand ? 0 : sender->message_bits;
    if (signal->kind !=
            (sender->on_demand ? WIRE__SIGNAL__KIND__OFFER : WIRE__SIGNAL__KIND__BITS) ||
        signal->data.len != bits_bytes(bits))
        return false;
    step->message = bits_create(sender->message_bits);
    bits_copy(step->message, 0, signal->data.data, 0, bits);
    step->parts_held = sender->on_demand ? 0 : sender->part_count;
    return true;
}

static bool hear_answer(step_progress *step, const topology_node *sender,
                        const Wire__Signal *signal) {
    size_t offset = topology_part_offset(sender, step->first_asked);
    size_t bits = topology_part_offset(sender, step->parts_asked) - offset;
    if (signal->lost_answer)
        step->report.asked_bits += (uint32_t)bits;
    if (signal->kind != WIRE__SIGNAL__KIND__BITS || signal->bin != step->first_asked ||
        signal->data.len != bits_bytes(bits))
        return false;
    bits_copy(step->message, offset, signal->data.data, 0, bits);
    step->parts_held = step->parts_asked;
    step->report.asked_bits += (uint32_t)bits;
    return true;
}

// A signal that makes no sense counts as if its sender were away.
static outage_reason read_notice(const topology_node *sender, const Wire__Signal *signal) {
    outage_reason said;
    bool sound = signal->kind == WIRE__SIGNAL__KIND__NOTHING &&
                 outage_reason_parse(signal->cause, signal->blamed, &said) &&
                 said.cause != CAUSE_NONE;
    return sound ? said : outage_reason_of_absence(sender);
}

const step_progress *frame_receiver_hear(frame_receiver *self, const char *name,
                                         Wire__Signal *signal, int64_t now_ns) {
    const plan_step *plan = self->network->nodes[self->node].steps;
    for (size_t i = 0; i < self->step_count && !self->reported; i++) {
        const topology_node *sender = &self->network->nodes[plan[i].sender];
        step_progress *step = &self->steps[i];
        bool asked = step_awaits_answer(step);
        if (strcmp(sender->name, name) != 0 || (step->state != STEP_WAITING && !asked))
            continue;
        bool heard = asked ? hear_answer(step, sender, signal)
                     : topology_carries_samples(self->network, plan[i].link)
                         ? hear_samples(step, self->network, sender, signal)
                         : hear_bits(step, sender, signal);
        if (!heard)
            step->silence = read_notice(sender, signal);
        if (!asked)
            step->state = STEP_HEARD;
        critical_path before = asked ? step->request_path : (critical_path){0};
        self->cause = (critical_path){
            now_ns, wire_time(before.relay_ns + wire_time(signal->relay_ns)), before.own_ns};
        return step;
    }
    return NULL;
}
