// The heavy work on one frame: a decode, a transmission, or one and then the other. A job owns all
// that it points to and touches nothing else, so any thread may run it.
#pragma once
#include "network/topology.h"
#include "node/receive/evidence.h"
#include "node/workspace.h"

#define NO_FRAME UINT64_MAX

enum { JOB_NS_PER_SYMBOL = 1 }; // on the nominal core of virtual time

// A node's message for one frame, ready for its links.
typedef struct {
    uint8_t *message;
    // One for each link out of the node, in the topology's order; absent on one that is down or
    // carries bits.
    radio_signal *links;
    size_t link_count;
} emission;

typedef struct {
    bool decoded;
    bool scored; // `bit_errors` is known
    unsigned bit_errors, iterations;
} decode_result;

typedef enum {
    JOB_TRANSMIT, // from `message`, or at a relay that does not decode, from `heard`
    JOB_DECODE,   // of `heard`; then the transmission too, if it `transmits`
    JOB_SCORE,    // of `information` and `message`
} job_kind;

typedef struct job job;
struct job {
    const topology *network;
    uint64_t run, frame;
    int node;
    job_kind kind;

    // The submitter's own.
    int64_t scheduled_ns;
    unsigned tag;
    uint32_t data_bytes;
    uint32_t overhead_symbols; // of jobs that carry no frame, which this frame pays for
    bool carries_no_frame;     // a source's job that sends only what an earlier frame owes

    bool scores;    // the decode is scored at once, as that takes no time in a simulation
    bool transmits; // unless the decode failed
    bool skipped;   // set by the host, which did not run it: the frame was already recorded

    // Replaces the work below, for a scheme with steps of its own.
    void (*custom)(job *self, workspace *tools);
    void *attachment; // what it works on
    void (*release)(void *attachment);

    // The decode.
    int sender;
    decode_result result;
    evidence heard;
    // The decoder's output, when it has still to be scored. Real traffic cannot be made again, so
    // there only a decode that passed its CRC has a count of errors.
    uint8_t *information;

    // What was decoded, or what is given: the source's payload, or the helped node's message.
    // A source's job without one draws the frame's random payload.
    uint8_t *message;
    emission sent;

    int64_t nominal_ns; // the work done, as time on a nominal core
    int64_t started_ns; // set by the host
    job *next;          // the host's
};

// Retains the topology.
job *job_create(const topology *network, int node, uint64_t run, uint64_t frame);
void job_destroy(job *self);
bool job_decodes(const job *self);
// Decodes that share a code run as one batch.
void jobs_run(job *const *jobs, size_t count, workspace *tools);
