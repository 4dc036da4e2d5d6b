// A running testbed as a control client sees it: its keys, and where its daemons are.
// One thread at a time; remote_copy gives another its own.
#pragma once
#include "base/options.h"
#include "daemon/control/call.h"

#define REMOTE_OPTIONS                                                                       \
    {"keys", "DIR", "The folder from 'bilayer keys', for daemons that 'run' did not start"}, \
        {"address", "NAME=HOST:PORT", "Override a node's address"}, {                        \
        "pid", "N", "Choose among several 'bilayer run' by the process id"                   \
    }

enum { REMOTE_TIMEOUT_MS = 5000 };

typedef struct remote remote;

// The testbed of `config` and --keys; or, when `config` is NULL, that of a `bilayer run` on this
// machine. A container's environment may name both instead, in BILAYER_CONFIG and BILAYER_KEYS.
// It makes no connection yet.
remote *remote_find(const char *config, const arguments *given, failure *why);
// The keys of that testbed alone, for the caller to free.
char *remote_find_keys(const arguments *given, failure *why);
remote *remote_copy(const remote *self);
void remote_destroy(remote *self);

const char *remote_source(const remote *self);
const char *remote_recorder(const remote *self);
const char *remote_keys(const remote *self);
bool remote_is_local(const remote *self);  // `bilayer run` looks after it
bool remote_has_ended(const remote *self); // that run is over
// Connects if need be. Relays that joined are known once a status has named them.
json_t *remote_call(remote *self, const char *name, const control_request *asked, int timeout_ms,
                    failure *why);
// Whether the last call failed to connect, so that the node has seen nothing of it.
bool remote_was_absent(const remote *self);
json_t *remote_status(remote *self, int timeout_ms, failure *why);
// Learns where a status's nodes are.
void remote_follow(remote *self, const json_t *status);
