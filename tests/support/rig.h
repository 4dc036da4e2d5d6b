// The real roles on a virtual network that fails as TCP and processes do. Time moves in
// milliseconds, and a seed picks the order in which things happen within one.
#pragma once
#include "dest/recorder/result_sink.h"
#include "node/session/node_session.h"

enum { RIG_MAX_NODES = 5 };

typedef struct rig rig;

// Loads the topology once for each node, as their processes would.
rig *rig_create(const char *text, const char *const *settings);
void rig_destroy(rig *self);
// Ends every node, repairs every cut and returns to time 0. `records` is the recorder's.
void rig_reset(rig *self, uint64_t seed, const result_sink *records);
const node_directory *rig_directory(const rig *self);
timeline *rig_timeline(const rig *self, size_t node);
node_session *rig_session(const rig *self, size_t node); // NULL unless it is running
int64_t rig_now_ms(const rig *self);
// True once the recorder has ended by itself.
bool rig_is_finished(const rig *self);

void rig_start(rig *self, size_t node);
void rig_kill(rig *self, size_t node);
void rig_pause(rig *self, size_t node, bool paused);
// While two nodes are cut off, what they send each other waits, as in TCP.
void rig_cut(rig *self, size_t one, size_t other, bool cut);
void rig_step(rig *self);
