// The asking side of the control port.
#pragma once
#include "control.pb-c.h"
#include "net/client.h"

#include <jansson.h>

// The daemon's answer, for the caller to release. A refusal keeps the daemon's status and words.
// `text` and `origin` may be NULL.
json_t *control_call(net_client *daemon, Control__Request__Kind kind, const char *text,
                     const char *origin, int timeout_ms, failure *why);
