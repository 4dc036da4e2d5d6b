#include "relay/relay.h"

#include "base/log.h"
#include "base/memory.h"
#include "node/transmit/transmitter.h"
#include "schemes/superposition/signal_adder.h"

typedef struct {
    receiver frames;
    // Under superposition.
    interference_canceller blocks;
    signal_adder air;
} relay;

static void forward(void *context, frame_receiver *frame, Wire__Report *report) {
    relay *self = context;
    node_session *owner = self->frames.owner;
    const step_progress *goal = frame_receiver_goal(frame);
    transmission what = {frame->network, frame->node, frame->frame,
                         report->relay_ns + report->own_ns};
    if (frame->network->superposition.active) {
        interference_canceller_conclude(&self->blocks, frame, report);
    } else if (goal->state == STEP_RECOVERED) {
        // The report waits for a slow link, so that the window bounds that link's queue too.
        int64_t left = transmit_emission(owner, &what, &frame->sent);
        report->done_ns = left > report->done_ns ? left : report->done_ns;
    } else {
        transmit_nothing(owner, &what, &goal->reason);
    }
    node_session_send(owner, node_session_recorder(owner), ENVELOPE(REPORT, report, report),
                      report->done_ns);
}

static void answer(receiver *self, const char *peer, const Wire__HelpRequest *request) {
    const frame_receiver *frame = frame_table_get(&self->frames, request->frame);
    if (!frame || !frame->sent.message)
        return;
    const topology *network = frame->network;
    int asker = topology_find_node(network, peer);
    const topology_link *link =
        asker == NO_NODE ? NULL : topology_find_link(network, frame->node, asker);
    if (link && request->bin < network->nodes[frame->node].bin_count)
        transmit_bin(self->owner, &(transmission){network, frame->node, frame->frame, 0}, link,
                     frame->sent.message, request->bin);
}

// Only when it knows every change: a later one may bring it back.
static void leave_when_removed(node_session *owner, const Wire__Envelope *message) {
    const directory_node *own = node_directory_find(&owner->directory, owner->name);
    if (!owner->run || message->run != owner->run || (own && own->until > owner->floor) ||
        message->progress->change_count != timeline_change_count(owner->history))
        return;
    log_info("this relay is no longer part of the network");
    node_session_finish(owner, NULL);
}

static void hear_block(relay *self, Wire__Block *message) {
    block *heard = block_parse(self->frames.owner, message);
    if (heard && heard->kind == WIRE__BLOCK__KIND__SHARE)
        signal_adder_hear(&self->air, heard);
    else
        interference_canceller_hear(&self->blocks, heard);
}

static void receive(void *role, const char *peer, Wire__Envelope *message) {
    relay *self = role;
    if (message->body_case == WIRE__ENVELOPE__BODY_SIGNAL)
        receiver_hear(&self->frames, peer, message->signal);
    else if (message->body_case == WIRE__ENVELOPE__BODY_BLOCK)
        hear_block(self, message->block);
    else if (message->body_case == WIRE__ENVELOPE__BODY_HELP_REQUEST)
        answer(&self->frames, peer, message->help_request);
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        leave_when_removed(self->frames.owner, message);
}

static void restart(void *role) {
    relay *self = role;
    receiver_clear(&self->frames);
    interference_canceller_clear(&self->blocks);
    signal_adder_clear(&self->air);
}

static void update(void *role, bool peers) {
    relay *self = role;
    receiver_update(&self->frames, peers);
    interference_canceller_update(&self->blocks);
    signal_adder_update(&self->air);
}

static void job_done(void *role, job *work) {
    relay *self = role;
    if (!work->custom)
        receiver_job_done(&self->frames, work);
    else if (!signal_adder_job_done(&self->air, work))
        interference_canceller_job_done(&self->blocks, work);
}

static void stop(void *role) {
    node_session_finish(((relay *)role)->frames.owner, NULL);
}

static json_t *samples(void *role) {
    return receiver_samples(&((relay *)role)->frames);
}

static void destroy(void *role) {
    restart(role);
    free(role);
}

node_session *relay_create(const node_setup *setup) {
    static const role_logic logic = {.restart = restart,
                                     .receive = receive,
                                     .update = update,
                                     .job_done = job_done,
                                     .stop = stop,
                                     .samples = samples,
                                     .destroy = destroy};
    relay *self = NEW(relay);
    *self = (relay){.frames = {.context = self, .concluded = forward},
                    .blocks = {.frames = &self->frames},
                    .air = {.relay = &self->blocks}};
    return self->frames.owner = node_session_create(setup, &logic, self);
}
