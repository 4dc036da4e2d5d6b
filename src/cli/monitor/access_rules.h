// Keeps other sites' pages away from the monitor, and strangers from its controls.
#pragma once
#include "base/options.h"
#include "cli/live/token.h"
#include "cli/monitor/http.h"

typedef struct {
    char token[TOKEN_SIZE];
    const char *own_host;
    const arguments *given; // for --allow-host
} access_rules;

// Another site can point a name of its own at this address, and then read it as its own origin.
// So the Host header must be an address, a name without dots, or one that the user has allowed.
bool access_rules_knows_host(const access_rules *self, const http_request *request);
// Whether the request comes from the monitor's own page, or from no page at all.
bool access_rules_trusts_origin(const http_request *request);
bool access_rules_has_token(const access_rules *self, const http_request *request);
