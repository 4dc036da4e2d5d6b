#include "node/front_end.h"

#include <stdlib.h>

node_front_end front_end_create(node_session *owner, receiver *frames) {
    const topology *network = timeline_at(owner->history, 0);
    const front_end *steps = network->access->front_end;
    topology_release(network);
    return (node_front_end){steps, steps->create(owner, frames)};
}

void front_end_destroy(node_front_end *self) {
    front_end_clear(self);
    free(self->state);
}

void front_end_clear(const node_front_end *self) {
    if (self->steps->clear)
        self->steps->clear(self->state);
}

void front_end_hear(const node_front_end *self, const char *peer, Wire__Envelope *message) {
    if (self->steps->hear)
        self->steps->hear(self->state, peer, message);
}

void front_end_update(const node_front_end *self, bool peers) {
    if (self->steps->update)
        self->steps->update(self->state, peers);
}

void front_end_prepare(const node_front_end *self, job *work) {
    if (self->steps->prepare)
        self->steps->prepare(self->state, work);
}

void front_end_expect(const node_front_end *self, uint64_t frame) {
    if (self->steps->expect)
        self->steps->expect(self->state, frame);
}

void front_end_job_done(const node_front_end *self, receiver *frames, job *work) {
    if (work->custom)
        self->steps->job_done(self->state, work);
    else
        receiver_job_done(frames, work);
}
