// The roles of a testbed on one thread, in virtual time. Every job starts at once on a nominal
// core of its own, and a message takes no time beyond its link's delay.
#pragma once
#include "dest/recorder/result_sink.h"
#include "node/workspace.h"
#include "source/source.h"

typedef struct virtual_network virtual_network;

// Everything here must outlive the virtual network.
typedef struct {
    timeline *history;
    uint64_t first_frame, end_frame;
    feed *traffic;
    const result_sink *records;
    workspace *tools;
    // No frame affects another, so all leave at time 0, each keeps a clock of its own, and the
    // decodes of many frames run as one batch.
    bool independent;
    // Sees each job before it runs, with the context of `records`. May be NULL.
    void (*before_job)(void *context, const job *work);
} virtual_network_setup;

// Starts every node, and connects them.
virtual_network *virtual_network_create(const virtual_network_setup *setup);
void virtual_network_destroy(virtual_network *self);
// Handles one event. False when the recorder has finished, or a node has failed.
bool virtual_network_step(virtual_network *self);
// False, with the cause, when a node has failed.
bool virtual_network_outcome(const virtual_network *self, failure *why);
