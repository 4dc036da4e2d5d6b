// An access scheme's part inside a node: what stands between a role and its links.
// `self` is what `create` returned. A member that is marked optional may be NULL.
#pragma once
#include "network/scheme.h"
#include "node/receive/receiver.h"

struct front_end {
    // `frames` is NULL at the source. The result is one block, released with free() after `clear`.
    void *(*create)(node_session *owner, receiver *frames);
    // Optional: forgets every frame.
    void (*clear)(void *self);
    // Optional: a message that is neither a Signal nor for the role. It may take its bytes over.
    void (*hear)(void *self, const char *peer, Wire__Envelope *message);
    // Optional: something has changed. At a receiver it follows receiver_update.
    void (*update)(void *self, bool peers);

    // At the source.
    // Optional: sees each frame's job before it is submitted.
    void (*prepare)(void *self, job *work);
    // Optional: says which frame will be sent next, or NO_FRAME when none is in sight.
    void (*expect)(void *self, uint64_t frame);
    // Sends what a finished job has made. `network_ready` says that every link is up.
    void (*transmit)(void *self, job *work, bool network_ready);

    // At a relay or destination.
    // Takes over a finished job that has `custom` steps. Optional for a scheme that starts none.
    void (*job_done)(void *self, job *work);
    // The node's goal is recovered or has failed. A relay's signals leave now. It may correct the
    // report, which has not left yet.
    void (*conclude)(void *self, frame_receiver *frame, Wire__Report *report);
};

// The front end of a run, whose access scheme never changes.
typedef struct {
    const front_end *steps;
    void *state;
} node_front_end;

node_front_end front_end_create(node_session *owner, receiver *frames);
void front_end_destroy(node_front_end *self);
void front_end_clear(const node_front_end *self);
void front_end_hear(const node_front_end *self, const char *peer, Wire__Envelope *message);
void front_end_update(const node_front_end *self, bool peers);
void front_end_prepare(const node_front_end *self, job *work);
void front_end_expect(const node_front_end *self, uint64_t frame);
// Hands the job to the front end that started it, or else to the receiver.
void front_end_job_done(const node_front_end *self, receiver *frames, job *work);
