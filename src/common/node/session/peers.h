// The part of a session that keeps its peers informed; for session.c alone.
#pragma once
#include "node/session/node_session.h"

// NULL when the table is full.
session_peer *node_session_add_peer(node_session *self, const char *name);
// Forgets what the peer has been told.
void node_session_reset_peer(const node_session *self, session_peer *peer);
// Sends each promise that differs from the one last sent, and the changes that go with it.
void node_session_renew_promises(node_session *self);
