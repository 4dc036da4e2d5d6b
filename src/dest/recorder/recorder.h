// recorder/ closes the frames of a run, and keeps its results.
//
// The destination that keeps the results. It closes each frame's reports, in order, once every
// node that promised to speak of the frame has; and it tells the others how far the run is.
#pragma once
#include "dest/recorder/result_sink.h"
#include "node/receive/receiver.h"

typedef struct recorder recorder;

// `own` is this destination's receiver. Both arguments must outlive the recorder.
recorder *recorder_create(const receiver *own, const result_sink *records);
void recorder_destroy(recorder *self);
void recorder_restart(recorder *self);
// Takes this node's own reports too.
void recorder_receive(recorder *self, const char *peer, const Wire__Envelope *message);
void recorder_update(recorder *self, bool peers);
// Ends the node once the frames that are under way are recorded, or after a second.
void recorder_stop(recorder *self);
// Ends the node now, with the summary of what it has.
void recorder_fail(recorder *self, const failure *why);
json_t *recorder_status(recorder *self);
