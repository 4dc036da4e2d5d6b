// What a role needs from its surroundings. A daemon provides it with sockets and threads, and the
// simulator in virtual time. No function here calls back into the role.
#pragma once
#include "node/job.h"

#include <protobuf-c/protobuf-c.h>

typedef struct {
    uint32_t pid; // 0 in a simulation
    uint64_t peak_memory_bytes;
} process_facts;

typedef struct {
    const char *peer;
    uint8_t *bytes; // the host's to free
    size_t size;
    int64_t at_ns;   // not before this time: the emulated link's delay
    uint64_t frame;  // the one that it concerns, or NO_FRAME
    bool expendable; // better lost than queued for long
    // Only for a session that `hands_over_samples`: a Signal's, which `bytes` then lacks.
    ProtobufCBinaryData samples; // the host's to free
} outgoing;

typedef struct {
    void *context;
    int64_t (*now_ns)(void *context);
    // Messages for one peer and time keep their order. One for an absent peer is lost.
    void (*send)(void *context, const outgoing *message);
    // Runs the job, then hands it to node_session_job_done.
    void (*submit)(void *context, job *work);
    // Asks for node_session_wake at this time, unless an earlier one is already due.
    void (*wake_at)(void *context, int64_t at_ns);
    // The peer's clock minus ours, and its uncertainty. False when the peer is absent.
    bool (*clock_offset)(void *context, const char *peer, int64_t *offset_ns,
                         int64_t *uncertainty_ns);
    process_facts (*describe_process)(void *context);
    // The node is done. `why` is NULL when all went well.
    void (*finish)(void *context, const failure *why);
} host;
