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
} fleet_node;

typedef struct {
    const char *results;   // the recorder's folder, or NULL
    unsigned threads;      // 0 for the daemons' default
    char *const *settings; // NULL-ended, or NULL; the source keeps them for `ctl apply`
} fleet_options;

// Its folder holds keys/, topology.yaml and addresses, a file of NAME=HOST:PORT lines.
typedef struct {
    fleet_options options;
    char *folder, *keys, *topology, *addresses;
    int lock;
    fleet_node *nodes; // the source is the first
    size_t count, recorder;
    int summary_pipe; // the recorder's stdout
} fleet;

// Starts a daemon for every node that the timeline will have.
fleet *fleet_start(timeline *history, const fleet_options *options, failure *why);
fleet_node *fleet_find(const fleet *self, const char *name); // or NULL
// Gives a relay that a live change has added its key, its daemon, and a port unless `address`
// names one. One that returns keeps what it had.
bool fleet_add_relay(fleet *self, const char *name, const endpoint *address, failure *why);
// Ends the daemons that are left, waits for them, and removes the folder.
void fleet_destroy(fleet *self);
