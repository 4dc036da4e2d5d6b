// The networks on which tests/unit/node/test_faults.c plays its schedules of faults.
#pragma once
#include <stdbool.h>
#include <stddef.h>

enum { FAULT_FRAMES = 40, FAULT_TIMEOUT_MS = 100, FAULT_FRAMES_PER_SECOND = 30 };

// Without faults, it must deliver every frame. It has at most RIG_MAX_NODES nodes.
typedef struct {
    const char *name;
    const char *const *settings; // on `small_network`; NULL-ended
    bool changes;                // the delay from r1 to dst changes while it runs
} fault_network;

extern const fault_network fault_networks[];
extern const size_t fault_network_count;
