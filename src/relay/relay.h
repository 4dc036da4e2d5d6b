// The relay's role: it recovers the message of the node that it helps, and sends bins of it.
#pragma once
#include "node/session/node_session.h"

node_session *relay_create(const node_setup *setup);
