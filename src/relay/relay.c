#include "relay/relay.h"

#include "base/log.h"
#include "base/memory.h"
#include "node/receiver.h"
#include "node/transmitter.h"

static void forward(void *context, reception *frame, Wire__Report *report) {
    member *owner = ((receiver *)context)->owner;
    const step_progress *goal = reception_goal(frame);
    transmission what = {frame->network, frame->node, frame->frame,
                         report->relay_ns + report->own_ns};
    if (goal->state == STEP_RECOVERED) {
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

static void receive(void *role, const char *peer, Wire__Envelope *message) {
    receiver *self = role;
    if (message->body_case == WIRE__ENVELOPE__BODY_SIGNAL)
        receiver_hear(self, peer, message->signal);
    else if (message->body_case == WIRE__ENVELOPE__BODY_HELP_REQUEST)
        answer(self, peer, message->help_request);
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        leave_when_removed(self->owner, message);
}

static void restart(void *role) {
    receiver_clear(role);
}

static void update(void *role, bool peers) {
    receiver_update(role, peers);
}

static void job_done(void *role, job *work) {
    receiver_job_done(role, work);
}

static void stop(void *role) {
    member_finish(((receiver *)role)->owner, NULL);
}

static json_t *samples(void *role) {
    return receiver_samples(role);
}

static void destroy(void *role) {
    receiver_clear(role);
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
    receiver *self = NEW(receiver);
    *self = (receiver){.context = self, .concluded = forward};
    return self->owner = member_create(setup, &logic, self);
}
