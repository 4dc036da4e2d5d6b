// The relay's role: it recovers the message of the node that it helps, and sends bins of it.
#pragma once
#include "node/session/node_session.h"

member *relay_create(const member_setup *setup);
