// The source's role: it opens the run, keeps the pace and the window, and sends the frames.
#pragma once
#include "node/session/node_session.h"
#include "source/feed.h"

typedef struct {
    feed *traffic;    // NULL for random payloads; it must outlive the session
    uint64_t new_run; // the run to begin, unless the recorder has one under way; not 0
    bool at_once;     // sends all frames of its stretch now, heeding neither pace nor window
} source_options;

node_session *source_create(const node_setup *setup, const source_options *options);
// How many frames the run has, as this state of the topology sees it; NO_FRAME for no end.
uint64_t source_frame_limit(const topology *network, const feed *traffic);
