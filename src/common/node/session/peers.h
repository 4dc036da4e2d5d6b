// The part of a member that keeps its peers informed; for member.c alone.
#pragma once
#include "node/session/node_session.h"

// NULL when the table is full.
member_peer *member_enrol_peer(member *self, const char *name);
// Forgets what the peer has been told.
void member_reset_peer(const member *self, member_peer *peer);
// Sends each promise that differs from the one last sent, and the changes that go with it.
void member_renew_promises(member *self);
