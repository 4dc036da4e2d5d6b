#include "relay/relay.h"

#include "base/log.h"
#include "base/memory.h"
#include "node/front_end.h"
#include "node/transmit/transmitter.h"

typedef struct {
    receiver frames;
    node_front_end radio;
} relay;

static void forward(void *context, frame_receiver *frame, Wire__Report *report) {
    relay *self = context;
    self->radio.steps->conclude(self->radio.state, frame, report);
}

static void send_report(void *context, Wire__Report *report) {
    node_session *owner = ((relay *)context)->frames.owner;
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
    uint64_t end = (uint64_t)request->bin + request->more_bins + 1;
    if (link && network->nodes[frame->node].on_demand &&
        end <= network->nodes[frame->node].part_count)
        transmit_answer(self->owner, &(transmission){network, frame->node, frame->frame, 0}, link,
                        frame->sent.message, request->bin, end);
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

static void receive(void *role, const char *peer, Wire__Envelope *message) {
    relay *self = role;
    if (message->body_case == WIRE__ENVELOPE__BODY_SIGNAL)
        receiver_hear(&self->frames, peer, message->signal);

    else if (message->body_case == WIRE__ENVELOPE__BODY_HELP_REQUEST)
        answer(&self->frames, peer, message->help_request);
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        leave_when_removed(self->frames.owner, message);
    else
        front_end_hear(&self->radio, peer, message);
    if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS &&
        message->run == self->frames.owner->run && !self->frames.owner->finished)
        receiver_note_horizon(&self->frames, message->progress->horizon);
}

static void restart(void *role) {
    relay *self = role;
    receiver_clear(&self->frames);
    front_end_clear(&self->radio);
}

static void update(void *role, bool peers) {
    relay *self = role;
    receiver_update(&self->frames, peers);
    front_end_update(&self->radio, peers);
}

static void job_done(void *role, job *work) {
    relay *self = role;
    front_end_job_done(&self->radio, &self->frames, work);
}

static void stop(void *role) {
    node_session_finish(((relay *)role)->frames.owner, NULL);
}

static json_t *samples(void *role) {
    return receiver_samples(&((relay *)role)->frames);
}

static void destroy(void *role) {
    relay *self = role;
    receiver_clear(&self->frames);
    front_end_destroy(&self->radio);
    free(self);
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
    node_session *owner = node_session_create(setup, &logic, self);
    self->frames =
        (receiver){.owner = owner, .context = self, .concluded = forward, .settled = send_report};
    self->radio = front_end_create(owner, &self->frames);
    return owner;
}
