// The jobs and requests that the rule starts for one step of a frame. Private to this folder.
#pragma once
#include "node/receive/frame_receiver.h"

typedef struct {
    frame_receiver *frame;
    node_session *owner;
    size_t index;
    const plan_step *plan;
    step_progress *progress;
    const topology_node *sender;
} step_view;

step_view step_view_of(frame_receiver *frame, node_session *owner, size_t index);
// The step of this one's helper number `which`.
step_view step_helper(const step_view *self, size_t which);
// Whether it is the goal of a relay, which then has something to send.
bool step_feeds_relay(const step_view *self);

// The helpers must hold what the key names.
void step_start_decode(const step_view *self, attempt_key key);
// Starts a relay's own signal, from the step's message or its samples.
void step_start_forwarding(const step_view *self);
// Counts the attempt's wrong bits, which no outcome and no latency waits for.
void step_start_scoring(const step_view *self, const decode_attempt *scored);
// Asks the sender for its parts from `first` up to `end`.
void step_ask(const step_view *self, size_t first, size_t end);
