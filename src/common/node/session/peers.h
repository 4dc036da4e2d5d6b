// What a node and its peers tell each other beside the frames: promises, presence and changes.
//
// No outcome may depend on a timer, so a receiver must know whether a signal will come. A *promise*
// tells it: "you get exactly one message from me for every frame from F on". A peer is in one of
// three states, as node_session_promised shows them:
//
//   away       There is no connection. Nothing comes: NO_FRAME.
//   deaf       It is connected, but it hears no sender that could give it its goal: NO_FRAME.
//   promised   Frames from F on come. Earlier ones do not.
//
// The source promises its next frame. Every other node passes on the lowest promise that it has got
// from those senders, so F never falls along a path. A promise ends with its connection. On a new
// connection, F lies after every frame that the node has already sent (`blind_until`), since the
// peer missed those.
//
// The *floor* goes the other way. The recorder raises it past each frame that it has recorded, and
// every message carries it on. A node forgets the frames below it, and the source stays within a
// window of it, which bounds every queue.
//
// An example: the source promises r1 frame 0, and r1 promises dst frame 0. After r1 has sent frames
// 0 to 41, its connection to dst breaks. r1 is now away, so dst decodes frames 40 and 41, whose
// bins it lacks, at once and without them. r1 handles frames 42 to 49, which reach nobody, and
// connects again. It promises frame 50. So dst waits for r1 from frame 50 on, and for no earlier
// frame.
#pragma once
#include "node/session/state.h"

// For roles.
// The source's promise: every frame from this one on.
void node_session_promise_from(node_session *self, uint64_t frame);
// Notes that messages for this frame have gone out, or never will.
void node_session_note_emitted(node_session *self, uint64_t frame);
const char *node_session_recorder(const node_session *self);
session_peer *node_session_find_peer(const node_session *self,
                                     const char *name); // NULL unless it is up
// The first frame from which this node will hear from the peer; NO_FRAME when it does not.
uint64_t node_session_promised(const node_session *self, const char *name);
// The first frame from which this node is promised news of every frame; NO_FRAME when it is deaf.
uint64_t node_session_hears_from(const node_session *self);
// How many links into this node are not up. Their senders go into `unheard`, when that is
// not NULL; it has room for MAX_NODES.
size_t node_session_unheard(const node_session *self, char **unheard);
// Stamps the run on the message. Live changes that the peer lacks go with it. It may take a
// Signal's samples over, and then leaves its `data` empty.
void node_session_send(node_session *self, const char *name, Wire__Envelope *message,
                       int64_t at_ns);
// Tells the recorder how this node is; a live host calls it now and then.
void node_session_send_presence(node_session *self);

// For node_session.c.
// NULL when the table is full.
session_peer *node_session_add_peer(node_session *self, const char *name);
// Forgets what the peer has been told.
void node_session_reset_peer(const node_session *self, session_peer *peer);
// Sends each promise that differs from the one last sent, and the changes that go with it.
void node_session_renew_promises(node_session *self);
