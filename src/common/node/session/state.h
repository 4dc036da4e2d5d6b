// The state of a node's session, on which peers.c and node_session.c both work.
#pragma once
#include "node/host.h"
#include "node/session/node_directory.h"
#include "wire.pb-c.h"

#include <jansson.h>

typedef struct node_session node_session;

// What a role adds. `self` is the role's own state.
typedef struct {
    // Optional: a new run has begun, so forget all frames.
    void (*restart)(void *self);
    // A message of this run, or Progress or Presence of any. The role may take its bytes over.
    void (*receive)(void *self, const char *peer, Wire__Envelope *message);
    // Something has changed; `peers` says that connections, promises or the topology have.
    void (*update)(void *self, bool peers);
    // Takes the job over.
    void (*job_done)(void *self, job *work);
    // Wind down, then call node_session_finish.
    void (*stop)(void *self);
    // Optional: the answer to a control request, or NULL when it is not this node's to give.
    json_t *(*status)(void *self);
    json_t *(*windows)(void *self, bool reset);
    json_t *(*samples)(void *self);
    // Optional: the first frame that a change made now would govern.
    bool (*change_frame)(void *self, uint64_t *frame, failure *why);
    void (*destroy)(void *self);
} role_logic;

typedef struct {
    const host *host; // with the timeline, it must outlive the session
    timeline *history;
    const char *name;
    uint64_t first_frame, end_frame; // the stretch that matters; 0 and NO_FRAME when live
} node_setup;

typedef struct {
    char name[NAME_SIZE];
    bool up;
    uint64_t connections;           // how often it has come up
    uint64_t heard_run, heard_from; // its promise to us
    uint64_t told_from;             // ours to it
    uint64_t blind_until;           // we may have sent earlier frames while it was away
    size_t changes_sent;
    int64_t link_busy_until_ns;
} session_peer;

// Roles read these fields, and change them only through the functions below.
struct node_session {
    const host *host;
    timeline *history;
    char name[NAME_SIZE];
    node_directory directory;
    uint64_t end_frame;
    uint64_t run;   // 0 for none
    uint64_t floor; // every earlier frame is recorded
    uint64_t source_from, emitted_until;
    session_peer **peers;
    size_t peer_count, peer_capacity;
    bool peers_changed, finished;
    bool hands_over_samples; // set by a host whose peers share its memory, to save two copies
    bool in_virtual_time;    // set by a host whose jobs take only their `nominal_ns`
    const role_logic *logic;
    void *role;
};

// A time or duration from a peer, cut to a range in which a few of them add without overflow.
static inline int64_t wire_time(int64_t ns) {
    const int64_t limit = INT64_C(1) << 59;
    return ns < -limit ? -limit : ns > limit ? limit : ns;
}

#define ENVELOPE(KIND, field, pointer)                                       \
    (&(Wire__Envelope){PROTOBUF_C_MESSAGE_INIT(&wire__envelope__descriptor), \
                       .body_case = WIRE__ENVELOPE__BODY_##KIND, .field = (pointer)})
