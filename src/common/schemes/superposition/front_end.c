// Joins the parts of superposition to the three roles.
#include "node/front_end.h"

#include "base/memory.h"
#include "schemes/superposition/block_sender.h"
#include "schemes/superposition/signal_adder.h"

#include <string.h>

typedef struct {
    block_sender sender;              // at the source
    interference_canceller canceller; // at the relay and the destination
    signal_adder adder;               // at the relay
} parts;

static void *create(node_session *owner, receiver *frames) {
    parts *self = NEW(parts);
    *self = (parts){{.owner = owner}, {.frames = frames}, {.relay = &self->canceller}};
    return self;
}

static void clear(void *state) {
    parts *self = state;
    block_sender_clear(&self->sender);
    interference_canceller_clear(&self->canceller);
    signal_adder_clear(&self->adder);
}

static void hear(void *state, const char *peer, Wire__Envelope *message) {
    (void)peer;
    parts *self = state;
    if (message->body_case != WIRE__ENVELOPE__BODY_BLOCK || !self->canceller.frames)
        return;
    node_session *owner = self->sender.owner;
    block *heard = block_parse(owner, message->block);
    bool at_relay = strcmp(owner->name, node_session_recorder(owner)) != 0;
    if (heard && heard->kind == WIRE__BLOCK__KIND__SHARE && at_relay)
        signal_adder_hear(&self->adder, heard);
    else
        interference_canceller_hear(&self->canceller, heard);
}

static void update(void *state, bool peers) {
    (void)peers;
    parts *self = state;
    if (!self->canceller.frames)
        return;
    interference_canceller_update(&self->canceller);
    signal_adder_update(&self->adder);
}

static void prepare(void *state, job *work) {
    block_sender_prepare(&((parts *)state)->sender, work);
}

static void expect(void *state, uint64_t frame) {
    block_sender_expect(&((parts *)state)->sender, frame);
}

static void transmit(void *state, job *work, bool network_ready) {
    block_sender_transmit(&((parts *)state)->sender, work, network_ready);
}

static void job_done(void *state, job *work) {
    parts *self = state;
    if (!signal_adder_job_done(&self->adder, work))
        interference_canceller_job_done(&self->canceller, work);
}

static void conclude(void *state, frame_receiver *frame, Wire__Report *report) {
    interference_canceller_conclude(&((parts *)state)->canceller, frame, report);
}

const front_end superposition_front_end = {.create = create,
                                           .clear = clear,
                                           .hear = hear,
                                           .update = update,
                                           .prepare = prepare,
                                           .expect = expect,
                                           .transmit = transmit,
                                           .job_done = job_done,
                                           .conclude = conclude};
