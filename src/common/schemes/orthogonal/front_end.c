#include "schemes/orthogonal/front_end.h"

#include "base/memory.h"
#include "network/air.h"
#include "node/transmit/message.h"
#include "node/transmit/transmitter.h"
#include "schemes/orthogonal/air_scheduler.h"

#include <string.h>

// A radio signal that waits for its slot.
typedef struct held_signal {
    transmission what; // it holds a reference to the topology
    emission sent;
    uint64_t connection; // with the recorder, on which the slot was asked for
    struct held_signal *next;
} held_signal;

typedef struct {
    node_session *owner;
    receiver *frames;
    held_signal *held;
    air_scheduler scheduler; // at the recorder
} sender;

static void *create(node_session *owner, receiver *frames) {
    return memory_copy(&(sender){owner, frames, .scheduler.owner = owner}, sizeof(sender));
}

static void drop(held_signal **place) {
    held_signal *signal = *place;
    *place = signal->next;
    emission_clear(&signal->sent);
    topology_release(signal->what.network);
    free(signal);
}

static void clear(void *state) {
    sender *self = state;
    while (self->held)
        drop(&self->held);
    air_scheduler_clear(&self->scheduler);
}

static void release(sender *self, held_signal **place) {
    uint64_t frame = (*place)->what.frame;
    transmit_emission(self->owner, &(*place)->what, &(*place)->sent, RADIO_LINKS);
    drop(place);
    if (self->frames)
        receiver_note_aired(self->frames, frame);
}

static const session_peer *find_recorder(const sender *self) {
    return node_session_find_peer(self->owner, node_session_recorder(self->owner));
}

// Returns when the last bit will have left, apart from a signal that it holds.
static int64_t send_or_hold(sender *self, transmission what, emission *sent, bool *held) {
    const session_peer *recorder =
        air_slot_ns(what.network, what.node) > 0 ? find_recorder(self) : NULL;
    int64_t left =
        transmit_emission(self->owner, &what, sent, recorder ? DIGITAL_LINKS : ALL_LINKS);
    *held = recorder != NULL;
    if (!recorder)
        return left;
    held_signal **last = &self->held;
    while (*last)
        last = &(*last)->next;
    topology_retain(what.network);
    *last = memory_copy(&(held_signal){what, *sent, recorder->connections, NULL}, sizeof **last);
    *sent = (emission){0};
    Wire__SlotRequest request = WIRE__SLOT_REQUEST__INIT;
    request.frame = what.frame;
    node_session_send(self->owner, recorder->name, ENVELOPE(SLOT_REQUEST, slot_request, &request),
                      0);
    return left;
}

static void hear(void *state, const char *peer, Wire__Envelope *message) {
    sender *self = state;
    const char *recorder = node_session_recorder(self->owner);
    if (message->body_case == WIRE__ENVELOPE__BODY_SLOT_REQUEST &&
        !strcmp(self->owner->name, recorder))
        air_scheduler_hear(&self->scheduler, peer, message->slot_request);
    if (message->body_case != WIRE__ENVELOPE__BODY_SLOT_OVER || strcmp(peer, recorder) != 0)
        return;
    held_signal **place = &self->held;
    while (*place && (*place)->what.frame != message->slot_over->frame)
        place = &(*place)->next;
    if (*place)
        release(self, place);
}

// A request is lost with its connection. The signal was promised, so it leaves without a slot.
static void update(void *state, bool peers) {
    sender *self = state;
    air_scheduler_update(&self->scheduler);
    while (peers && self->held &&
           (!find_recorder(self) || find_recorder(self)->connections != self->held->connection))
        release(self, &self->held);
}

static void transmit(void *state, job *work, bool network_ready) {
    (void)network_ready;
    bool held;
    send_or_hold(state, (transmission){work->network, 0, work->frame, 0}, &work->sent, &held);
}

static void conclude(void *state, frame_receiver *frame, Wire__Report *report) {
    sender *self = state;
    const step_progress *goal = frame_receiver_goal(frame);
    if (frame->network->nodes[frame->node].role != ROLE_RELAY)
        return;
    transmission what = {frame->network, frame->node, frame->frame,
                         report->relay_ns + report->own_ns};
    if (goal->state != STEP_RECOVERED) {
        transmit_nothing(self->owner, &what, &goal->reason);
        return;
    }
    // The report waits for a slow link and for the air, so that the window bounds their queues too.
    int64_t left = send_or_hold(self, what, &frame->sent, &frame->on_air);
    report->done_ns = left > report->done_ns ? left : report->done_ns;
}

const front_end orthogonal_front_end = {.create = create,
                                        .clear = clear,
                                        .hear = hear,
                                        .update = update,
                                        .transmit = transmit,
                                        .conclude = conclude};
