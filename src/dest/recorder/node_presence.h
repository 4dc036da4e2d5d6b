// Who is there, as the recorder sees it: each node's last word on itself, and whose fault it was
// when a connection broke.
//
// A node that loses a peer cannot see which of the two failed. But the recorder knows when it was
// *away* itself: it did not run, or it heard none of several peers, for most of a timeout. Its
// peers may then have given it up. So each peer is in one of three states:
//
//   trusted    If its connection breaks, that is its own fault.
//   doubted    The recorder was away. The peer is trusted again once a message proves that the
//              connection outlived that. Messages that lay in the socket prove nothing, however
//              late they are read, so the proof is the time at which the peer sent them.
//   excused    Its connection broke while it was doubted. The frames that it misses until its next
//              promise are the recorder's fault. So is the gap before a restart of the recorder.
//
// A peer that is well connects again at once. One that takes longer than a timeout and half a
// second has a fault of its own, and is trusted, and so blamed, again.
#pragma once
#include "measure/record.h"
#include "node/session/node_session.h"

typedef enum { PEER_TRUSTED, PEER_DOUBTED, PEER_EXCUSED } peer_standing;

typedef struct {
    char name[NAME_SIZE];
    uint64_t ready_run; // the run for which it hears all its senders, or 0
    process_facts process;
    json_t *unheard;
    peer_standing standing;
    uint64_t excused_until; // the first frame that it could no longer have missed
    int64_t connected_ns;
    int64_t heard_ns;       // 0 while it is not connected
    int64_t silence_end_ns; // of the last one for which its other peers may have given it up; or 0
    int64_t return_ns;      // when it last connected after a fault of its own; or 0
    bool promises;
    bool from_restart; // it connected as this process joined the run, and has not promised yet
} present_node;

// Zero it, then set the first two fields.
typedef struct {
    const node_session *owner;
    int64_t timeout_ns; // the silence after which the others give this node up
    present_node *nodes;
    size_t count, capacity;
    int64_t last_look_ns, last_heard_ns, restart_ns, away_until_ns, news_due_ns;
    size_t witnesses;       // the peers that were connected when one was last heard
    bool source_had_no_run; // since the last one began, so its next run is a new one
    bool rejoined;          // the run was under way before this process knew of it
    bool resumed;           // an earlier process recorded this run
    bool source_known;      // it has made this process a promise
    bool source_stopped;    // and has taken it back, as it does when it is told to stop
} node_presence;

void node_presence_destroy(node_presence *self);
// Call it when this process learns of a run.
void node_presence_restart(node_presence *self, bool resumed);
// Call it at every event, and at least four times in a timeout. No frame from `horizon` on has been
// heard of.
void node_presence_look(node_presence *self, bool peers, uint64_t horizon);
// Call it for every message from a peer. `sent_ns` is on our clock, or 0 when it is not known.
void node_presence_note_message(node_presence *self, const char *peer, int64_t sent_ns);
void node_presence_hear(node_presence *self, const char *peer, const Wire__Envelope *message);
// The source was there, and is gone without having been told to stop.
bool node_presence_source_is_dead(const node_presence *self);
// False while it is open whether the source or this node lost a frame that fell due at this time.
bool node_presence_can_blame(const node_presence *self, int64_t due_ns);
// It is this node's fault that the peer missed the frame.
bool node_presence_is_excused(const node_presence *self, const char *name, uint64_t frame);
// When the peer last was silent or not connected; 0 unless that was within a timeout.
int64_t node_presence_last_fault_ns(const node_presence *self, const char *name);
// This process has just rejoined the run, and the peer has not had the time to find it.
bool node_presence_is_expected(const node_presence *self, const char *name);
// A relay has lost its sender, and the source has not shown since that it is alive.
bool node_presence_news_is_due(const node_presence *self);
// Every node of the topology is connected, or also hears all its senders.
bool node_presence_all_connected(const node_presence *self, const topology *network);
bool node_presence_is_complete(const node_presence *self, const topology *network);
// For each node of a live run: {pid, peak_memory_bytes, connected, unheard}.
json_t *node_presence_json(node_presence *self);
