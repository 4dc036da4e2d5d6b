// A daemon's answers to `bilayer ctl`, `bilayer monitor` and `bilayer run`.
#pragma once
#include "daemon/control/change_dry_run.h"
#include "net/net.h"
#include "node/session/node_session.h"

// A packed control.Reply to a packed control.Request, for the caller to free. `links` may be NULL.
uint8_t *control_answer(node_session *node, const net *links, const uint8_t *request, size_t size,
                        size_t *reply_size);

// Whether the request may have to build codes. Such a one goes to control_dry_run instead.
bool control_is_slow(const uint8_t *request, size_t size);
// As control_answer, but for a thread beside the session's.
uint8_t *control_dry_run(const change_dry_run *stage, const uint8_t *request, size_t size,
                         size_t *reply_size);
