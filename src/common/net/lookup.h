// Name lookups that can be abandoned. Each has a thread of its own: one that hangs in libuv's
// pool would hold up the next lookup, and the program's exit.
#pragma once
#include "network/topology.h"

#include <netdb.h>
#include <uv.h>

typedef struct lookup lookup;

// Blocks, and returns as getaddrinfo does.
int endpoint_resolve(const endpoint *address, int flags, struct addrinfo **found);
// Whether an earlier entry of the list has the same address, as a hosts file may give it twice.
bool address_is_repeated(const struct addrinfo *list, const struct addrinfo *entry);
// "host:port", for the caller to free.
char *endpoint_describe(const endpoint *address);

// Signals `wake` when it has finished. NULL when no thread can be had.
lookup *lookup_start(const endpoint *address, uv_async_t *wake);
// False while it runs. Then `*found` lives as long as the lookup, or is NULL with `*problem` set.
bool lookup_finished(lookup *self, const struct addrinfo **found, const char **problem);
// Returns at once; `wake` is not touched afterwards.
void lookup_destroy(lookup *self);
