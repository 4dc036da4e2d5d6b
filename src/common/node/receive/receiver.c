#include "node/receive/receiver.h"

#include "base/memory.h"

void receiver_clear(receiver *self) {
    frame_table_clear(&self->frames, frame_receiver_destroy);
    free(self->snapshots);
    self->snapshots = NULL;
    self->snapshot_count = 0;
}

static void advance(receiver *self, frame_receiver *frame) {
    if (frame->concluded || !frame_receiver_advance(frame, self->owner))
        return;
    frame->concluded = true;
    const step_progress *goal = frame_receiver_goal(frame);
    Wire__StepReport *steps[MAX_NODES];
    for (size_t i = 0; i < frame->step_count; i++)
        steps[i] = &frame->steps[i].report;
    Wire__Report report = WIRE__REPORT__INIT;
    report.frame = frame->frame;
    report.cause = (char *)cause_name(goal->reason.cause);
    report.blamed = (char *)goal->reason.blamed;
    report.steps = steps;
    report.n_steps = frame->step_count;
    report.done_ns = node_session_now(self->owner);
    if (goal->state == STEP_RECOVERED) {
        report.own_ns = report.done_ns - goal->path.arrived_ns;
        report.relay_ns = goal->path.relay_ns;
    }
    node_session_note_emitted(self->owner, frame->frame);
    self->concluded(self->context, frame, &report);
    frame_receiver_shrink(frame);
}

static frame_receiver *open_frame(receiver *self, uint64_t number) {
    frame_receiver *frame = frame_table_get(&self->frames, number);
    if (frame || !frame_table_admits(&self->frames, number))
        return frame;
    const topology *network = timeline_at(self->owner->history, number);
    int node = topology_find_node(network, self->owner->name);
    if (node == NO_NODE) {
        topology_release(network);
        return NULL;
    }
    frame = frame_receiver_create(network, node, number);
    frame_table_put(&self->frames, number, frame);
    return frame;
}

void receiver_expect(receiver *self, uint64_t frame) {
    receiver_update(self, false);
    frame_receiver *opened = open_frame(self, frame);
    if (opened)
        frame_receiver_goal(opened)->expected = true;
}

void receiver_hear(receiver *self, const char *sender, Wire__Signal *signal) {
    receiver_hear_since(self, sender, signal, node_session_now(self->owner));
}

void receiver_hear_since(receiver *self, const char *sender, Wire__Signal *signal,
                         int64_t arrived_ns) {
    node_session_raise_floor(self->owner, signal->floor);
    receiver_update(self, false);
    frame_receiver *frame = open_frame(self, signal->frame);
    if (!frame)
        return;

    const step_progress *step = frame_receiver_hear(frame, sender, signal, arrived_ns);
    if (step && step->signal.samples)
        receiver_note_samples(self, sender, frame->frame, &step->signal);
    advance(self, frame);
}

void receiver_job_done(receiver *self, job *work) {
    frame_receiver *frame = frame_table_get(&self->frames, work->frame);
    if (frame && !frame->concluded) {
        frame_receiver_job_done(frame, work);
        advance(self, frame);
    }
    job_destroy(work);
}

void receiver_update(receiver *self, bool peers) {
    frame_table_advance(&self->frames, self->owner->floor, frame_receiver_destroy);
    for (uint64_t f = self->frames.floor; peers && f < self->frames.horizon; f++) {
        frame_receiver *frame = frame_table_get(&self->frames, f);
        if (frame)
            advance(self, frame);
    }
}
