// What the roles share. session/ keeps a node in its run, receive/ recovers messages, transmit/
// sends them, and a job is the heavy work on one frame. Nothing in node/ does I/O.
//
// A node's part in a run, whatever its role: which run it is, who is connected, what each peer has
// promised, and the live changes. It takes events and acts through its host; it does no I/O.
// docs/protocol.md explains the rules. One thread drives a session.
#pragma once
#include "node/session/peers.h"

// For hosts.
void node_session_destroy(node_session *self);
void node_session_peer_up(node_session *self, const char *name);
void node_session_peer_down(node_session *self, const char *name);
// False when the bytes are no message.
bool node_session_receive(node_session *self, const char *name, const uint8_t *bytes, size_t size);
// The same with the samples of an `outgoing`, which it takes over.
bool node_session_receive_parts(node_session *self, const char *name, const uint8_t *bytes,
                                size_t size, ProtobufCBinaryData samples);
void node_session_job_done(node_session *self, job *work);
void node_session_wake(node_session *self);
void node_session_stop(node_session *self);
// The first frame that a change made now would govern. Only the source takes changes.
bool node_session_change_frame(const node_session *self, uint64_t *frame, failure *why);
// Makes a live change at the source, from the returned frame on.
bool node_session_change(node_session *self, const char *change, uint64_t *frame, failure *why);

// For roles.
node_session *node_session_create(const node_setup *setup, const role_logic *logic, void *role);
int64_t node_session_now(const node_session *self);
void node_session_finish(node_session *self, const failure *why);
void node_session_begin_run(node_session *self, uint64_t run);
void node_session_raise_floor(node_session *self, uint64_t floor);
