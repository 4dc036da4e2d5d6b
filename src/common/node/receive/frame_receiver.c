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
                             .steps = NEW_ARRAY(step_progress, count),
                             .step_count = count};
    for (size_t i = 0; i < count; i++)
        wire__step_report__init(&self->steps[i].report);
    return self;
}

void frame_receiver_shrink(frame_receiver *self) {
    for (size_t i = 0; i < self->step_count; i++) {
        radio_signal_clear(&self->steps[i].signal);
        free(self->steps[i].message);

        self->steps[i].message = NULL;
    }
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

static bool hear_samples(step_progress *step, const topology_link *link,
                         const topology_node *sender, Wire__Signal *signal) {
    if (!wire_signal_take(signal, link->radio.modulation, code_describe(sender->code)->length, 0,
                          &step->signal))
        return false;
    step->state = STEP_HEARD;
    return true;
}

static bool hear_bits(step_progress *step, const topology_node *sender,
                      const Wire__Signal *signal) {
    size_t bits = sender->on_demand ? 0 : sender->message_bits;
    if (signal->data.len != bits_bytes(bits))
        return false;
    step->message = bits_create(sender->message_bits);
    bits_copy(step->message, 0, signal->data.data, 0, bits);
    step->bins_held = sender->on_demand ? 0 : sender->bin_count;
    step->state = STEP_HEARD;
    return true;
}

static bool hear_first(step_progress *step, const topology_link *link, const topology_node *sender,
                       Wire__Signal *signal) {
    Wire__Signal__Kind digital =
        sender->on_demand ? WIRE__SIGNAL__KIND__OFFER : WIRE__SIGNAL__KIND__BITS;
    if (signal->kind == (link->digital ? digital : WIRE__SIGNAL__KIND__SAMPLES))
        return link->digital ? hear_bits(step, sender, signal)
                             : hear_samples(step, link, sender, signal);
    step->state = STEP_FAILED;
    return signal->kind == WIRE__SIGNAL__KIND__NOTHING &&
           outage_reason_parse(signal->cause, signal->blamed, &step->reason) &&
           step->reason.cause != CAUSE_NONE;
}

static bool hear_asked_bin(step_progress *step, const topology_node *sender,
                           const Wire__Signal *signal) {
    size_t bin = step->bins_held;
    if (signal->kind != WIRE__SIGNAL__KIND__BITS || signal->bin != bin ||
        signal->data.len != bits_bytes(sender->bin_bits[bin]))
        return false;
    bits_copy(step->message, topology_bin_offset(sender, bin), signal->data.data, 0,
              sender->bin_bits[bin]);
    step->bins_held++;
    step->report.asked_bits += sender->bin_bits[bin];
    return true;
}

const step_progress *frame_receiver_hear(frame_receiver *self, const char *name,
                                         Wire__Signal *signal, int64_t now_ns) {
    const plan_step *plan = self->network->nodes[self->node].steps;
    for (size_t i = 0; i < self->step_count && !self->concluded; i++) {
        const topology_node *sender = &self->network->nodes[plan[i].sender];
        step_progress *step = &self->steps[i];
        bool asked = step->state == STEP_HEARD && step->bins_asked > step->bins_held;
        if (strcmp(sender->name, name) != 0 || (step->state != STEP_WAITING && !asked))
            continue;
        if (!(asked ? hear_asked_bin(step, sender, signal)
                    : hear_first(step, plan[i].link, sender, signal))) {
            step->state = STEP_FAILED;
            step->reason = outage_reason_of_absence(sender);
        }
        step->path = (critical_path){now_ns, wire_time(signal->relay_ns)};
        return step;
    }
    return NULL;
}
