// The asking side of the control port.
#pragma once
#include "control.pb-c.h"
#include "net/client.h"

#include <jansson.h>

typedef struct {
    Control__Request__Kind kind;
    const char *text, *origin; // may be NULL
    bool exact;
} control_request;

// The daemon's answer, for the caller to release. A refusal keeps the daemon's status and words.
json_t *control_call(net_client *daemon, const control_request *asked, int timeout_ms,
                     failure *why);
