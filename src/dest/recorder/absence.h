// Which node to name when a frame was lost because a node was absent.
//
// A receiver names the sender that it did not hear. But either end of a broken connection may be at
// fault, and a relay that has lost its own sender looks absent too. The recorder hears every node,
// so it can often tell. In this order:
//
//   1. The recorder was away, and the named node gave it up: the recorder.
//   2. The named node is connected, and one that it depends on has had a later fault: that one.
//   3. The named node was sending the frame, and it is the source, or the receiver has just come
//      back from a fault: the receiver.
//   4. Else the named node. So a cut between the source and a relay is `relay_down`.
#pragma once
#include "dest/recorder/frame_outcome.h"
#include "dest/recorder/node_presence.h"

// False for other causes, and for a relay that the topology switches off.
bool absence_is_blamed(const topology *network, outage_reason reason);
// For such a reason. False for the moment in which the source's death, or the node's first word to
// a recorder that restarted, may still be on its way.
bool absence_can_judge(const node_presence *present, outage_reason named);
outage_reason absence_judge(const node_presence *present, const frame_reports *heard,
                            const node_absences *known, outage_reason named);
// For a frame that the source never reported.
outage_reason absence_of_source(const node_presence *present, uint64_t frame);
