// The destination's role: it recovers the source's message. One destination also records the run.
#pragma once
#include "dest/recorder/result_sink.h"
#include "node/session/node_session.h"

// Only the recorder uses `records`, which must outlive it.
node_session *dest_create(const node_setup *setup, const result_sink *records);
