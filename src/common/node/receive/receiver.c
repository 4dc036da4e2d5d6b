#include "node/receive/receiver.h"

#include "base/memory.h"

void receiver_clear(receiver *self) {
    frame_table_clear(&self->frames, reception_destroy);
    free(self->glimpses);
    self->glimpses = NULL;
    self->glimpse_count = 0;
}

static void advance(receiver *self, reception *frame) {
    if (frame->concluded || !reception_advance(frame, self->owner))
        return;
    frame->concluded = true;
    const step_progress *goal = reception_goal(frame);
    Wire__StepReport *steps[MAX_NODES];
    for (size_t i = 0; i < frame->step_count; i++)
        steps[i] = &frame->steps[i].report;
    Wire__Report report = WIRE__REPORT__INIT;
    report.frame = frame->frame;
    report.cause = (char *)cause_name(goal->verdict.cause);
    report.blamed = (char *)goal->verdict.blamed;
    report.steps = steps;
    report.n_steps = frame->step_count;
    report.done_ns = member_now(self->owner);
    if (goal->state == STEP_RECOVERED) {
        report.own_ns = report.done_ns - goal->path.arrived_ns;
        report.relay_ns = goal->path.relay_ns;
    }
    member_note_emitted(self->owner, frame->frame);
    self->concluded(self->context, frame, &report);
    reception_shrink(frame);
}

static reception *open_frame(receiver *self, uint64_t number) {
    reception *frame = frame_table_get(&self->frames, number);
    if (frame || !frame_table_admits(&self->frames, number))
        return frame;
    const topology *network = timeline_at(self->owner->history, number);
    int node = topology_find_node(network, self->owner->name);
    if (node == NO_NODE) {
        topology_release(network);
        return NULL;
    }
    frame = reception_create(network, node, number);
    frame_table_put(&self->frames, number, frame);
    return frame;
}

void receiver_expect(receiver *self, uint64_t frame) {
    receiver_update(self, false);
    reception *opened = open_frame(self, frame);
    if (opened)
        reception_goal(opened)->expected = true;
}

void receiver_hear(receiver *self, const char *sender, Wire__Signal *signal) {
    receiver_hear_since(self, sender, signal, member_now(self->owner));
}

void receiver_hear_since(receiver *self, const char *sender, Wire__Signal *signal,
                         int64_t arrived_ns) {
    member_raise_floor(self->owner, signal->floor);
    receiver_update(self, false);
    reception *frame = open_frame(self, signal->frame);
    if (!frame)
        return;
    size_t count = signal->data.len / sizeof(int16_t);
    const step_progress *step = reception_hear(frame, sender, signal, arrived_ns);
    if (step && step->samples)
        receiver_note_samples(self, sender, frame->frame, step->channel, step->samples, count);
    advance(self, frame);
}

void receiver_job_done(receiver *self, job *work) {
    reception *frame = frame_table_get(&self->frames, work->frame);
    if (frame && !frame->concluded) {
        reception_job_done(frame, work);
        advance(self, frame);
    }
    job_destroy(work);
}

void receiver_update(receiver *self, bool peers) {
    frame_table_advance(&self->frames, self->owner->floor, reception_destroy);
    for (uint64_t f = self->frames.floor; peers && f < self->frames.horizon; f++) {
        reception *frame = frame_table_get(&self->frames, f);
        if (frame)
            advance(self, frame);
    }
}
