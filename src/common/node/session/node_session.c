#include "node/session/node_session.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

node_session *node_session_create(const node_setup *setup, const role_logic *logic, void *role) {
    node_session *self = NEW(node_session);
    *self = (node_session){.host = setup->host,
                           .history = setup->history,
                           .end_frame = setup->end_frame,
                           .source_from = NO_FRAME,
                           .logic = logic,
                           .role = role};
    snprintf(self->name, sizeof self->name, "%s", setup->name);
    node_directory_fill(&self->directory, self->history, setup->first_frame, self->end_frame);
    return self;
}

void node_session_destroy(node_session *self) {
    if (!self)
        return;
    self->logic->destroy(self->role);
    for (size_t i = 0; i < self->peer_count; i++)
        free(self->peers[i]);
    free(self->peers);
    node_directory_clear(&self->directory);
    free(self);
}

int64_t node_session_now(const node_session *self) {
    return self->host->now_ns(self->host->context);
}

void node_session_finish(node_session *self, const failure *why) {
    if (!self->finished)
        self->host->finish(self->host->context, why);
    self->finished = true;
}

// Every event ends here.
static void settle(node_session *self) {
    do {
        bool peers = self->peers_changed;
        self->peers_changed = false;
        if (self->finished)
            return;
        if (peers) {
            node_session_renew_promises(self);
            node_session_send_presence(self);
        }
        self->logic->update(self->role, peers);
    } while (self->peers_changed);
}

void node_session_begin_run(node_session *self, uint64_t run) {
    self->run = run;
    self->floor = self->emitted_until = 0;
    self->source_from = NO_FRAME;
    if (timeline_change_count(self->history) > 0) {
        timeline_clear_changes(self->history);
        node_directory_fill(&self->directory, self->history, 0, self->end_frame);
    }
    for (size_t i = 0; i < self->peer_count; i++)
        node_session_reset_peer(self, self->peers[i]);
    self->peers_changed = true;
    if (self->logic->restart)
        self->logic->restart(self->role);
}

void node_session_raise_floor(node_session *self, uint64_t floor) {
    if (floor > self->floor && floor != NO_FRAME)
        self->floor = floor;
}

void node_session_peer_up(node_session *self, const char *name) {
    session_peer *peer = node_session_add_peer(self, name);
    if (!peer)
        return;
    peer->up = true;
    peer->connections++;
    peer->heard_run = 0;
    node_session_reset_peer(self, peer);
    self->peers_changed = true;
    settle(self);
}

void node_session_peer_down(node_session *self, const char *name) {
    session_peer *peer = node_session_find_peer(self, name);
    if (!peer)
        return;
    peer->up = false;
    self->peers_changed = true;
    settle(self);
}

static bool is_source(const node_session *self, const char *name) {
    return strcmp(name, self->directory.nodes[0].name) == 0;
}

// The source settles its run itself. The others believe the source and the recorder, and a relay
// only when it hears a source whose run is the newer.
static void follow_run(node_session *self, const session_peer *peer,
                       const Wire__Envelope *message) {
    if (!message->run || message->run == self->run || is_source(self, self->name))
        return;
    bool believed = false;
    if (message->body_case == WIRE__ENVELOPE__BODY_PROMISE && message->promise->from != NO_FRAME)
        believed = is_source(self, peer->name) || message->run > self->run;
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        believed = strcmp(peer->name, node_session_recorder(self)) == 0;
    if (believed)
        node_session_begin_run(self, message->run);
}

static bool add_change(node_session *self, uint64_t frame, const char *text, bool verify,
                       failure *why) {
    if (!timeline_add_change(self->history, frame, text, verify, why))
        return false;
    node_directory_fill(&self->directory, self->history, self->floor, self->end_frame);
    self->peers_changed = true;
    return true;
}

// Several peers may pass on the same change.
static bool follow_change(node_session *self, const Wire__Change *change, failure *why) {
    size_t count = timeline_change_count(self->history);
    if (change->index >= count)
        return change->index > count || add_change(self, change->frame, change->text, false, why);
    uint64_t frame;
    const char *known = timeline_change(self->history, change->index, &frame);
    return (frame == change->frame && strcmp(known, change->text) == 0) ||
           fail_run(why,
                    "this node has another change in its place, which the source lost in a crash; "
                    "restart this node");
}

static void dispatch(node_session *self, session_peer *peer, Wire__Envelope *message) {
    bool current = self->run && message->run == self->run;
    failure why;
    switch (message->body_case) {
    case WIRE__ENVELOPE__BODY_PROMISE:
        peer->heard_run = message->run;
        peer->heard_from = message->promise->from;
        self->peers_changed = true;
        if (current)
            node_session_raise_floor(self, message->promise->floor);
        return;
    case WIRE__ENVELOPE__BODY_CHANGE:
        if (current && !follow_change(self, message->change, &why)) {
            failure_prefix(&why, "cannot follow a change from %s", peer->name);
            node_session_finish(self, &why);
        }
        return;
    case WIRE__ENVELOPE__BODY_PROGRESS:
        if (strcmp(peer->name, node_session_recorder(self)) != 0)
            return;
        if (current)
            node_session_raise_floor(self, message->progress->floor);
        if (current && message->progress->finished)
            node_session_finish(self, NULL);
        break;
    case WIRE__ENVELOPE__BODY_PRESENCE:
        break;
    default:
        if (!current)
            return;
    }
    self->logic->receive(self->role, peer->name, message);
}

bool node_session_receive(node_session *self, const char *name, const uint8_t *bytes, size_t size) {
    return node_session_receive_parts(self, name, bytes, size, (ProtobufCBinaryData){0});
}

bool node_session_receive_parts(node_session *self, const char *name, const uint8_t *bytes,
                                size_t size, ProtobufCBinaryData samples) {
    session_peer *peer = node_session_find_peer(self, name);
    Wire__Envelope *message = wire__envelope__unpack(NULL, size, bytes);
    if (!message)
        return false;
    if (samples.data)
        message->signal->data = samples;
    if (peer && !self->finished) {
        follow_run(self, peer, message);
        if (!self->finished)
            dispatch(self, peer, message);
        settle(self);
    }
    wire__envelope__free_unpacked(message, NULL);
    return true;
}

void node_session_job_done(node_session *self, job *work) {
    if (self->finished || work->skipped || work->run != self->run) {
        job_destroy(work);
        return;
    }
    self->logic->job_done(self->role, work);
    settle(self);
}

void node_session_wake(node_session *self) {
    settle(self);
}

void node_session_stop(node_session *self) {
    if (!self->finished)
        self->logic->stop(self->role);
    settle(self);
}

bool node_session_change_frame(const node_session *self, uint64_t *frame, failure *why) {
    if (!self->logic->change_frame)
        return fail_input(why, "%s is not the source, which takes the changes", self->name);
    return self->logic->change_frame(self->role, frame, why);
}

bool node_session_change(node_session *self, const char *change, uint64_t *frame, failure *why) {
    if (!node_session_change_frame(self, frame, why) ||
        !add_change(self, *frame, change, true, why))
        return false;
    settle(self);
    return true;
}
