// The daemons of a testbed on this machine, with their keys and ports.
#pragma once
#include "cli/testbed/child.h"
#include "network/timeline/timeline.h"

typedef struct {
    char name[NAME_SIZE];
    node_role role;
    endpoint address;
    int reservation; // keeps a picked port from others, also while the daemon is away; or -1
    bool joined;     // while the run went on
    bool left;       // the network was last seen without it
    child process;
} local_daemon;

typedef struct {
    const char *results;    // the recorder's folder, or NULL
    unsigned threads;       // 0 for the daemons' default
    char *const *settings;  // NULL-ended, or NULL; the source keeps them for `ctl apply`
    bool resume, busy_poll; // as the daemons' flags
} local_daemons_options;

// Its folder holds keys/, topology.yaml and addresses, a file of NAME=HOST:PORT lines.
typedef struct {
    local_daemons_options options;
    char *folder, *keys, *topology, *addresses;
    int lock;
    local_daemon *nodes; // the source is the first
    size_t count, recorder;
    int summary_pipe; // the recorder's stdout
} local_daemons;

// Starts a daemon for every node that the timeline will have.
local_daemons *local_daemons_start(timeline *history, const local_daemons_options *options,
                                   failure *why);
local_daemon *local_daemons_find(const local_daemons *self, const char *name); // or NULL
// Gives a relay that a live change has added its key, its daemon, and a port unless `address`
// names one. One that returns keeps what it had.
bool local_daemons_add_relay(local_daemons *self, const char *name, const endpoint *address,
                             failure *why);
// Ends the daemons that are left, waits for them, and removes the folder.
void local_daemons_destroy(local_daemons *self);
