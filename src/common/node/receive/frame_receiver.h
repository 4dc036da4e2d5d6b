// One frame at one relay or destination: the steps of its plan, and how far each has come.
// rule.c decides what to decode next.
#pragma once
#include "measure/record.h"
#include "node/session/node_session.h"

// The input that a result had to wait for.
typedef struct {
    int64_t arrived_ns;
    int64_t relay_ns; // spent inside relays before it arrived
} critical_path;

typedef enum { STEP_WAITING, STEP_HEARD, STEP_RECOVERED, STEP_FAILED } step_state;

typedef struct {
    step_state state;
    outage_reason reason;
    critical_path path;
    radio_signal signal; // its samples are with the job, while one runs
    uint8_t *message;
    size_t bins_held, bins_asked; // of a relay's message
    bool busy;
    bool expected;           // its signal is already inside this node, so the sender may go
    uint64_t tried[4];       // a bit for each set of bins
    critical_path help_path; // of the bins that the running job uses
    unsigned reported_bins;  // how many bins the attempt in `report` had
    Wire__StepReport report;
} step_progress;

typedef struct {
    const topology *network;
    int node;
    uint64_t frame;
    bool concluded;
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
// Starts whatever can be started. True once the goal is recovered or has failed.
bool frame_receiver_advance(frame_receiver *self, node_session *owner);
// Frees the samples and messages of a concluded frame.
void frame_receiver_shrink(frame_receiver *self);
// The cause for a node that is not there to hear from.
outage_reason outage_reason_of_absence(const topology_node *node);
