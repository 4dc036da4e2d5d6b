#include "node/receive/receiver.h"

#include "base/memory.h"

void receiver_clear(receiver *self) {
    frame_table_clear(&self->frames, frame_receiver_destroy);
    free(self->snapshots);
    self->snapshots = NULL;
    self->snapshot_count = 0;
}

static void conclude(receiver *self, frame_receiver *frame) {
    step_progress *goal = frame_receiver_goal(frame);
    Wire__Report *report = &frame->report;
    frame->concluded = true;
    report->frame = frame->frame;
    report->cause = (char *)cause_name(goal->reason.cause);
    report->blamed = goal->reason.blamed;
    report->done_ns = node_session_now(self->owner);
    report->own_ns = frame->cause.own_ns + report->done_ns - frame->cause.arrived_ns;
    report->relay_ns = frame->cause.relay_ns;
    node_session_note_emitted(self->owner, frame->frame);
    self->concluded(self->context, frame, report);
}

static void send_report(receiver *self, frame_receiver *frame) {
    Wire__StepReport *steps[MAX_NODES];
    Wire__Report report = frame->report;
    for (size_t i = 0; i < frame->step_count; i++)
        steps[i] = &frame->steps[i].report;
    report.steps = steps;
    report.n_steps = frame->step_count;
    int64_t late_ns = node_session_now(self->owner) - report.done_ns;
    report.settling_ns = late_ns > 0 ? late_ns : 0;
    frame->reported = true;
    self->settled(self->context, &report);
    frame_receiver_shrink(frame);
}

static void advance(receiver *self, frame_receiver *frame) {
    if (frame->reported)
        return;
    frame_receiver_advance(frame, self->owner);
    const step_progress *goal = frame_receiver_goal(frame);
    if (!frame->concluded && step_has_ended(goal)) {
        conclude(self, frame);
        frame_receiver_advance(frame, self->owner);
    }
    if (goal->settled && !frame->on_air)
        send_report(self, frame);
}

// What has happened is no arrival, so the wait for it belongs to no node.
static void advance_from_now(receiver *self, frame_receiver *frame) {
    frame->cause = (critical_path){.arrived_ns = node_session_now(self->owner)};
    advance(self, frame);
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

static bool hears_of(const receiver *self, uint64_t frame) {
    const topology *network = timeline_at(self->owner->history, frame);
    int node = topology_find_node(network, self->owner->name);
    bool hears = node == NO_NODE;
    for (int i = 0; !hears && i < node; i++)
        hears = network->nodes[node].sources >> i & 1 &&
                node_session_promised(self->owner, network->nodes[i].name) <= frame;
    topology_release(network);
    return hears;
}

void receiver_note_sent(receiver *self, uint64_t frame) {
    const topology *network = timeline_at(self->owner->history, frame);
    int node = topology_find_node(network, self->owner->name);
    bool hears_source = node == NO_NODE || network->nodes[node].sources & 1;
    topology_release(network);
    if (hears_source)
        return;
    receiver_update(self, false);
    frame_receiver *opened = open_frame(self, frame);
    if (opened)
        advance_from_now(self, opened);
}

// A promise rests on the links of every state of the timeline, so after a change it may cover a
// frame of which no sender tells this node.
void receiver_note_horizon(receiver *self, uint64_t horizon) {
    receiver_update(self, false);
    uint64_t first = node_session_hears_from(self->owner);
    for (uint64_t f = first > self->frames.floor ? first : self->frames.floor;
         f < horizon && frame_table_admits(&self->frames, f); f++) {
        frame_receiver *opened =
            frame_table_get(&self->frames, f) || hears_of(self, f) ? NULL : open_frame(self, f);
        if (opened)
            advance_from_now(self, opened);
    }
}

void receiver_note_aired(receiver *self, uint64_t frame) {
    frame_receiver *aired = frame_table_get(&self->frames, frame);
    if (!aired || !aired->on_air)
        return;
    aired->on_air = false;
    advance_from_now(self, aired);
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
    if (step)
        advance(self, frame);
    else
        advance_from_now(self, frame);
}

void receiver_job_done(receiver *self, job *work) {
    frame_receiver *frame = frame_table_get(&self->frames, work->frame);
    if (frame && !frame->reported) {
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
            advance_from_now(self, frame);
    }
}
