// A blocking control connection to one daemon, for command-line tools. One thread at a time.
#pragma once
#include "network/topology.h"

typedef struct net_client net_client;

// Connects as the control client, with an empty greeting, and checks that `node` answers.
// A folder without the control key serves too if it has that node's own. It makes one attempt.
net_client *net_client_open(const char *keys_folder, const char *node, const endpoint *address,
                            int timeout_ms, failure *why);
void net_client_close(net_client *self);
// Sends one message and returns the next one received, for the caller to free. The connection
// may lie idle between calls. After a failure it can only be closed.
uint8_t *net_client_call(net_client *self, const uint8_t *request, size_t size, size_t *reply_size,
                         int timeout_ms, failure *why);
