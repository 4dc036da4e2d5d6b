// The daemons of a testbed on this machine, with their keys and ports.
#pragma once
#include "cli/child.h"
#include "topology/timeline.h"

typedef struct {
    char name[NAME_SIZE];
    node_role role;
    endpoint address;
    int reservation; // keeps a picked port from others, also while the daemon is away; or -1
    child process;
} fleet_node;

// Its folder holds keys/, topology.yaml and addresses, a file of NAME=HOST:PORT lines.
typedef struct {
    char *folder, *keys, *topology;
    int lock;
    fleet_node *nodes; // the source is the first
    size_t count, recorder;
    int summary_pipe; // the recorder's stdout
} fleet;

// Starts a daemon for every node that the timeline will have. `results` may be NULL, and `threads`
// 0 for the daemons' default.
fleet *fleet_start(timeline *history, const char *results, unsigned threads, failure *why);
// Ends the daemons that are left, waits for them, and removes the folder.
void fleet_destroy(fleet *self);
