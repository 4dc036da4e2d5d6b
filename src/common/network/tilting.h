// A topology whose key `tilt` draws deep fades more often. radio/channel/tilt.h has the law.
#pragma once
#include "network/topology.h"

// Whether weights can undo a tilt of this network. If not, `why` says what stands in the way.
bool tilting_is_possible(const topology *self, failure *why);
// How many values of this kind the link draws in a frame, if they can be tilted and a node uses it.
size_t tilting_draw_count(const topology *self, const topology_link *link, tilt_kind kind);
bool tilting_is_on(const topology *self);
// What the frame counts for; 1 without a tilt.
double tilting_weight(const topology *self, uint64_t frame);
// The frames that a tilted run needs before its interval can be trusted.
double tilting_least_frames(const topology *self);
// The keys of a link's entry under `tilt`, by kind.
extern const char *const tilting_share_keys[TILT_KINDS], *const tilting_depth_keys[TILT_KINDS];
