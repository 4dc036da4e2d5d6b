#include "relay/relay.h"

#include "base/log.h"
#include "base/memory.h"
#include "node/transmit/transmitter.h"
#include "schemes/superposition/signal_adder.h"

typedef struct {
    receiver frames;
    // Under superposition.
    canceller blocks;
    medium air;
} relay;

static void forward(void *context, reception *frame, Wire__Report *report) {
    relay *self = context;
    member *owner = self->frames.owner;
    const step_progress *goal = reception_goal(frame);
    transmission what = {frame->network, frame->node, frame->frame,
                         report->relay_ns + report->own_ns};
    if (frame->network->superposition.active) {
        canceller_conclude(&self->blocks, frame, report);
    } else if (goal->state == STEP_RECOVERED) {
        // The report waits for a slow link, so that the window bounds that link's queue too.
        int64_t left = transmit_emission(owner, &what, &frame->sent);
        report->done_ns = left > report->done_ns ? left : report->done_ns;
    } else {
        transmit_nothing(owner, &what, &goal->verdict);
    }
    member_send(owner, member_recorder(owner), ENVELOPE(REPORT, report, report), report->done_ns);
}

static void answer(receiver *self, const char *peer, const Wire__HelpRequest *request) {
    const reception *frame = frame_table_get(&self->frames, request->frame);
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
static void leave_when_removed(member *owner, const Wire__Envelope *message) {
    const roster_node *own = roster_find(&owner->roster, owner->name);
    if (!owner->run || message->run != owner->run || (own && own->until > owner->floor) ||
        message->progress->change_count != timeline_change_count(owner->history))
        return;
    log_info("this relay is no longer part of the network");
    member_finish(owner, NULL);
}

static void hear_block(relay *self, Wire__Block *message) {
    block *heard = block_parse(self->frames.owner, message);
    if (heard && heard->kind == WIRE__BLOCK__KIND__SHARE)
        medium_hear(&self->air, heard);
    else
        canceller_hear(&self->blocks, heard);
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
    canceller_clear(&self->blocks);
    medium_clear(&self->air);
}

static void update(void *role, bool peers) {
    relay *self = role;
    receiver_update(&self->frames, peers);
    canceller_update(&self->blocks);
    medium_update(&self->air);
}

static void job_done(void *role, job *work) {
    relay *self = role;
    if (!work->custom)
        receiver_job_done(&self->frames, work);
    else if (!medium_job_done(&self->air, work))
        canceller_job_done(&self->blocks, work);
}

static void stop(void *role) {
    member_finish(((relay *)role)->frames.owner, NULL);
}

static json_t *samples(void *role) {
    return receiver_samples(&((relay *)role)->frames);
}

static void destroy(void *role) {
    restart(role);
    free(role);
}

member *relay_create(const member_setup *setup) {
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
    return self->frames.owner = member_create(setup, &logic, self);
}
