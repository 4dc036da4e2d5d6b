// A daemon's answers to `bilayer ctl`, `bilayer monitor` and `bilayer run`.
#pragma once
#include "node/member.h"

// A packed control.Reply to a packed control.Request, for the caller to free.
uint8_t *control_answer(member *node, const uint8_t *request, size_t size, size_t *reply_size);
