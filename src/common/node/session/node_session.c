#include "node/session/node_session.h"

#include "base/memory.h"
#include "node/session/peers.h"

#include <stdio.h>
#include <string.h>

member *member_create(const member_setup *setup, const role_logic *logic, void *role) {
    member *self = NEW(member);
    *self = (member){.host = setup->host,
                     .history = setup->history,
                     .end_frame = setup->end_frame,
                     .source_from = NO_FRAME,
                     .logic = logic,
                     .role = role};
    snprintf(self->name, sizeof self->name, "%s", setup->name);
    roster_fill(&self->roster, self->history, setup->first_frame, self->end_frame);
    return self;
}

void member_destroy(member *self) {
    if (!self)
        return;
    self->logic->destroy(self->role);
    for (size_t i = 0; i < self->peer_count; i++)
        free(self->peers[i]);
    free(self->peers);
    roster_clear(&self->roster);
    free(self);
}

int64_t member_now(const member *self) {
    return self->host->now_ns(self->host->context);
}

void member_finish(member *self, const failure *why) {
    if (!self->finished)
        self->host->finish(self->host->context, why);
    self->finished = true;
}

// Every event ends here.
static void settle(member *self) {
    do {
        bool peers = self->peers_changed;
        self->peers_changed = false;
        if (self->finished)
            return;
        if (peers) {
            member_renew_promises(self);
            member_send_presence(self);
        }
        self->logic->update(self->role, peers);
    } while (self->peers_changed);
}

void member_begin_run(member *self, uint64_t run) {
    self->run = run;
    self->floor = self->emitted_until = 0;
    self->source_from = NO_FRAME;
    if (timeline_change_count(self->history) > 0) {
        timeline_clear_changes(self->history);
        roster_fill(&self->roster, self->history, 0, self->end_frame);
    }
    for (size_t i = 0; i < self->peer_count; i++)
        member_reset_peer(self, self->peers[i]);
    self->peers_changed = true;
    if (self->logic->restart)
        self->logic->restart(self->role);
}

void member_raise_floor(member *self, uint64_t floor) {
    if (floor > self->floor && floor != NO_FRAME)
        self->floor = floor;
}

void member_peer_up(member *self, const char *name) {
    member_peer *peer = member_enrol_peer(self, name);
    if (!peer)
        return;
    peer->up = true;
    peer->connections++;
    peer->heard_run = 0;
    member_reset_peer(self, peer);
    self->peers_changed = true;
    settle(self);
}

void member_peer_down(member *self, const char *name) {
    member_peer *peer = member_find_peer(self, name);
    if (!peer)
        return;
    peer->up = false;
    self->peers_changed = true;
    settle(self);
}

static bool is_source(const member *self, const char *name) {
    return strcmp(name, self->roster.nodes[0].name) == 0;
}

// The source settles its run itself. The others believe the source and the recorder, and a relay
// only when it hears a source whose run is the newer.
static void follow_run(member *self, const member_peer *peer, const Wire__Envelope *message) {
    if (!message->run || message->run == self->run || is_source(self, self->name))
        return;
    bool believed = false;
    if (message->body_case == WIRE__ENVELOPE__BODY_PROMISE && message->promise->from != NO_FRAME)
        believed = is_source(self, peer->name) || message->run > self->run;
    else if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        believed = strcmp(peer->name, member_recorder(self)) == 0;
    if (believed)
        member_begin_run(self, message->run);
}

static bool add_change(member *self, uint64_t frame, const char *text, bool verify, failure *why) {
    if (!timeline_add_change(self->history, frame, text, verify, why))
        return false;
    roster_fill(&self->roster, self->history, self->floor, self->end_frame);
    self->peers_changed = true;
    return true;
}

// Several peers may pass on the same change.
static bool follow_change(member *self, const Wire__Change *change, failure *why) {
    size_t count = timeline_change_count(self->history);
    if (change->index >= count)
        return change->index > count || add_change(self, change->frame, change->text, false, why);
    uint64_t frame;
    const char *known = timeline_change(self->history, change->index, &frame);
    return (frame == change->frame && strcmp(known, change->text) == 0) ||
           fail_run(why, "this node has another in its place, which the source lost in a crash; "
                         "restart this node");
}

static void dispatch(member *self, member_peer *peer, Wire__Envelope *message) {
    bool current = self->run && message->run == self->run;
    failure why;
    switch (message->body_case) {
    case WIRE__ENVELOPE__BODY_PROMISE:
        peer->heard_run = message->run;
        peer->heard_from = message->promise->from;
        self->peers_changed = true;
        if (current)
            member_raise_floor(self, message->promise->floor);
        return;
    case WIRE__ENVELOPE__BODY_CHANGE:
        if (current && !follow_change(self, message->change, &why)) {
            failure_prefix(&why, "cannot follow a change from %s", peer->name);
            member_finish(self, &why);
        }
        return;
    case WIRE__ENVELOPE__BODY_PROGRESS:
        if (strcmp(peer->name, member_recorder(self)) != 0)
            return;
        if (current)
            member_raise_floor(self, message->progress->floor);
        if (current && message->progress->finished)
            member_finish(self, NULL);
        break;
    case WIRE__ENVELOPE__BODY_PRESENCE:
        break;
    default:
        if (!current)
            return;
    }
    self->logic->receive(self->role, peer->name, message);
}

bool member_receive(member *self, const char *name, const uint8_t *bytes, size_t size) {
    return member_receive_parts(self, name, bytes, size, (ProtobufCBinaryData){0});
}

bool member_receive_parts(member *self, const char *name, const uint8_t *bytes, size_t size,
                          ProtobufCBinaryData samples) {
    member_peer *peer = member_find_peer(self, name);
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

void member_job_done(member *self, job *work) {
    if (self->finished || work->skipped || work->run != self->run) {
        job_destroy(work);
        return;
    }
    self->logic->job_done(self->role, work);
    settle(self);
}

void member_wake(member *self) {
    settle(self);
}

void member_stop(member *self) {
    if (!self->finished)
        self->logic->stop(self->role);
    settle(self);
}

bool member_change_frame(const member *self, uint64_t *frame, failure *why) {
    if (!self->logic->change_frame)
        return fail_input(why, "%s is not the source, which takes the changes", self->name);
    return self->logic->change_frame(self->role, frame, why);
}

bool member_change(member *self, const char *change, uint64_t *frame, failure *why) {
    if (!member_change_frame(self, frame, why) || !add_change(self, *frame, change, true, why))
        return false;
    settle(self);
    return true;
}
