// A node's part in a run, whatever its role: which run it is, who is connected, what each peer has
// promised, and the live changes. It takes events and acts through its host; it does no I/O.
// docs/protocol.md explains the rules. One thread drives a session.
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
    const role_logic *logic;
    void *role;
};

// For hosts.
void node_session_destroy(node_session *self);
void node_session_peer_up(node_session *self, const char *name);
void node_session_peer_down(node_session *self, const char *name);
// False when the bytes are no message.
bool node_session_receive(node_session *self, const char *name, const uint8_t *bytes, size_t size);
// The same with the samples of an `outgoing`, which it takes over.
bool node_session_receive_parts(node_session *self, const char *name, const uint8_t *bytes,
                                size_t size, ProtobufCBinaryData samples);
void node_session_job_done(node_session *self, job *work);
void node_session_wake(node_session *self);
void node_session_stop(node_session *self);
// Tells the recorder how this node is; a live host calls it now and then.
void node_session_send_presence(node_session *self);
// The first frame that a change made now would govern. Only the source takes changes.
bool node_session_change_frame(const node_session *self, uint64_t *frame, failure *why);
// Makes a live change at the source, from the returned frame on.
bool node_session_change(node_session *self, const char *change, uint64_t *frame, failure *why);

// For roles.
node_session *node_session_create(const node_setup *setup, const role_logic *logic, void *role);
int64_t node_session_now(const node_session *self);
void node_session_finish(node_session *self, const failure *why);
void node_session_begin_run(node_session *self, uint64_t run);
void node_session_raise_floor(node_session *self, uint64_t floor);
// The source's promise: every frame from this one on.
void node_session_promise_from(node_session *self, uint64_t frame);
// Notes that messages for this frame have gone out, or never will.
void node_session_note_emitted(node_session *self, uint64_t frame);
const char *node_session_recorder(const node_session *self);
session_peer *node_session_find_peer(const node_session *self,
                                     const char *name); // NULL unless it is up
// The first frame from which this node will hear from the peer; NO_FRAME when it does not.
uint64_t node_session_promised(const node_session *self, const char *name);
// How many links into this node are not up. Their senders go into `unheard`, when that is
// not NULL; it has room for MAX_NODES.
size_t node_session_unheard(const node_session *self, char **unheard);
// Stamps the run on the message. Live changes that the peer lacks go with it. It may take a
// Signal's samples over, and then leaves its `data` empty.
void node_session_send(node_session *self, const char *name, Wire__Envelope *message,
                       int64_t at_ns);

// A time or duration from a peer, cut to a range in which a few of them add without overflow.
static inline int64_t wire_time(int64_t ns) {
    const int64_t limit = INT64_C(1) << 59;
    return ns < -limit ? -limit : ns > limit ? limit : ns;
}

#define ENVELOPE(KIND, field, pointer)                                       \
    (&(Wire__Envelope){PROTOBUF_C_MESSAGE_INIT(&wire__envelope__descriptor), \
                       .body_case = WIRE__ENVELOPE__BODY_##KIND, .field = (pointer)})
