// The roles of a testbed on one thread, in virtual time. Every job starts at once on a nominal
// core of its own, and a message takes no time beyond its link's delay.
#pragma once
#include "dest/recorder/result_sink.h"
#include "node/workspace.h"
#include "source/source.h"

typedef struct cluster cluster;

// Everything here must outlive the cluster.
typedef struct {
    timeline *history;
    uint64_t first_frame, end_frame;
    feed *traffic;
    const ledger *records;
    workspace *tools;
    // No frame affects another, so all leave at time 0, each keeps a clock of its own, and the
    // decodes of many frames run as one batch.
    bool independent;
    // Sees each job before it runs, with the context of `records`. May be NULL.
    void (*before_job)(void *context, const job *work);
} cluster_setup;

// Starts every node, and connects them.
cluster *cluster_create(const cluster_setup *setup);
void cluster_destroy(cluster *self);
// Handles one event. False when the recorder has finished, or a node has failed.
bool cluster_step(cluster *self);
// False, with the cause, when a node has failed.
bool cluster_outcome(const cluster *self, failure *why);
