// One frame at one relay or destination: the steps of its plan, and how far each has come.
// rule.c decides what to decode next.
#pragma once
#include "measure/record.h"
#include "network/bin_set.h"
#include "node/session/node_session.h"

// The chain of events that something had to wait for. It ends with an arrival at this node.
typedef struct {
    int64_t arrived_ns;
    int64_t relay_ns; // spent inside relays before that
    int64_t own_ns;   // spent inside this node before that, which then asked for help
} critical_path;

// The evidence that one decode uses, beside the sender's own samples.
typedef struct {
    bin_set bins;
    bool relayed; // all the relays' samples
    unsigned rungs;
} attempt_key;

typedef struct {
    attempt_key key;
    decode_result result;
    bool counts;          // a receiver makes it in any order of arrivals
    uint8_t *information; // the decoder's output, until it is scored
} decode_attempt;

typedef enum { STEP_WAITING, STEP_HEARD, STEP_RECOVERED, STEP_FAILED } step_state;

typedef struct {
    step_state state;
    outage_reason reason; // why it failed
    bool expected;        // its signal is already inside this node, so the sender may go
    bool busy;            // a job runs
    bool settled;         // `report` is final

    // What came on its own link.
    outage_reason silence; // why nothing did, or nothing more will
    radio_signal signal;   // its samples are with the job, while one runs
    bool has_samples;
    double capacity;                // of those
    uint8_t *message;               // whole once it is recovered
    size_t parts_held, parts_asked; // of a relay's message: each counts from its start
    size_t first_asked;             // of the parts that are on their way
    critical_path request_path;

    bool needs_help; // its own link was not enough
    decode_attempt *attempts;
    size_t attempt_count, attempt_capacity;
    critical_path job_path;
    Wire__StepReport report;
} step_progress;

typedef struct {
    const topology *network;
    int node;
    uint64_t frame;
    critical_path cause; // of what the node does now
    bool concluded;      // the goal is recovered or has failed
    bool on_air;         // a relay's signal waits for its slot, and so does the report
    bool reported;
    Wire__Report report;
    emission sent; // a relay's, once its goal is recovered
    step_progress *steps;
    size_t step_count;
} frame_receiver;

// Takes the reference to the topology over.
frame_receiver *frame_receiver_create(const topology *network, int node, uint64_t frame);
void frame_receiver_destroy(void *item);
step_progress *frame_receiver_goal(const frame_receiver *self);

// Returns the step that the signal was for, or NULL when it has no place in the plan.
const step_progress *frame_receiver_hear(frame_receiver *self, const char *name,
                                         Wire__Signal *signal, int64_t now_ns);
void frame_receiver_job_done(frame_receiver *self, job *work);
// Starts whatever can be started.
void frame_receiver_advance(frame_receiver *self, node_session *owner);
// Frees the samples and messages of a frame that is reported.
void frame_receiver_shrink(frame_receiver *self);
// The cause for a node that is not there to hear from.
outage_reason outage_reason_of_absence(const topology_node *node);

static inline bool step_has_ended(const step_progress *self) {
    return self->state == STEP_RECOVERED || self->state == STEP_FAILED;
}

// A request is on its way, or its answer.
static inline bool step_awaits_answer(const step_progress *self) {
    return self->parts_asked > self->parts_held && self->silence.cause == CAUSE_NONE;
}
