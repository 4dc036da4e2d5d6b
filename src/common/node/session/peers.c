#include "node/session/peers.h"

#include "base/memory.h"

#include <stdio.h>
#include <string.h>

enum { MAX_PEERS = 16 * MAX_NODES }; // relays may come and go under new names

static session_peer *find_known(const node_session *self, const char *name) {
    for (size_t i = 0; i < self->peer_count; i++)
        if (strcmp(self->peers[i]->name, name) == 0)
            return self->peers[i];
    return NULL;
}

session_peer *node_session_find_peer(const node_session *self, const char *name) {
    session_peer *peer = find_known(self, name);
    return peer && peer->up ? peer : NULL;
}

session_peer *node_session_add_peer(node_session *self, const char *name) {
    session_peer *peer = find_known(self, name);
    if (peer || self->peer_count == MAX_PEERS)
        return peer;
    peer = NEW(session_peer);
    snprintf(peer->name, sizeof peer->name, "%s", name);
    self->peers =
        memory_grow(self->peers, self->peer_count, &self->peer_capacity, sizeof(session_peer *));
    return self->peers[self->peer_count++] = peer;
}

void node_session_reset_peer(const node_session *self, session_peer *peer) {
    peer->told_from = NO_FRAME;
    peer->blind_until = self->emitted_until;
    peer->changes_sent = 0;
}

const char *node_session_recorder(const node_session *self) {
    return self->directory.nodes[self->directory.recorder].name;
}

uint64_t node_session_promised(const node_session *self, const char *name) {
    const session_peer *peer = node_session_find_peer(self, name);
    return peer && self->run && peer->heard_run == self->run ? peer->heard_from : NO_FRAME;
}

void node_session_promise_from(node_session *self, uint64_t frame) {
    self->source_from = frame;
    node_session_renew_promises(self);
}

void node_session_note_emitted(node_session *self, uint64_t frame) {
    if (frame >= self->emitted_until)
        self->emitted_until = frame + 1;
}

static uint64_t frame_of(const Wire__Envelope *message) {
    switch (message->body_case) {
    case WIRE__ENVELOPE__BODY_SIGNAL:
        return message->signal->frame;
    case WIRE__ENVELOPE__BODY_HELP_REQUEST:
        return message->help_request->frame;
    default:
        return NO_FRAME;
    }
}

static void post(node_session *self, const session_peer *peer, Wire__Envelope *message,
                 int64_t at_ns) {
    message->run = self->run;
    outgoing packed = {.peer = peer->name,
                       .at_ns = at_ns,
                       .frame = frame_of(message),
                       .expendable = message->body_case == WIRE__ENVELOPE__BODY_RETURN_PACKET};
    if (self->hands_over_samples && message->body_case == WIRE__ENVELOPE__BODY_SIGNAL &&
        message->signal->kind == WIRE__SIGNAL__KIND__SAMPLES) {
        packed.samples = message->signal->data;
        message->signal->data = (ProtobufCBinaryData){0};
    }
    packed.size = wire__envelope__get_packed_size(message);
    packed.bytes = memory_resize(NULL, packed.size, 1);
    wire__envelope__pack(message, packed.bytes);
    self->host->send(self->host->context, &packed);
}

static void send_changes(node_session *self, session_peer *peer) {
    for (; peer->changes_sent < timeline_change_count(self->history); peer->changes_sent++) {
        Wire__Change change = WIRE__CHANGE__INIT;
        change.index = (uint32_t)peer->changes_sent;
        change.text = (char *)timeline_change(self->history, peer->changes_sent, &change.frame);
        post(self, peer, ENVELOPE(CHANGE, change, &change), 0);
    }
}

void node_session_send(node_session *self, const char *name, Wire__Envelope *message,
                       int64_t at_ns) {
    session_peer *peer = node_session_find_peer(self, name);
    if (!peer)
        return;
    post(self, peer, message, at_ns);
    // Changes follow a message that names the run, since a peer drops those of any other.
    if (message->body_case == WIRE__ENVELOPE__BODY_PROGRESS)
        send_changes(self, peer);
}

uint64_t node_session_hears_from(const node_session *self) {
    const node_directory *all = &self->directory;
    const directory_node *own = node_directory_find(all, self->name);
    uint64_t first = own && own->role == ROLE_SOURCE ? self->source_from : NO_FRAME;
    for (size_t i = 0; i < all->link_count; i++) {
        const directory_link *link = &all->links[i];
        uint64_t promised = link->is_source && &all->nodes[link->to] == own
                                ? node_session_promised(self, all->nodes[link->from].name)
                                : NO_FRAME;
        first = promised < first ? promised : first;
    }
    return first;
}

void node_session_renew_promises(node_session *self) {
    uint64_t hears = node_session_hears_from(self);
    for (size_t i = 0; i < self->directory.node_count; i++) {
        session_peer *peer = node_session_find_peer(self, self->directory.nodes[i].name);
        if (!peer || !node_directory_dials(&self->directory, self->name, i, self->floor))
            continue;
        Wire__Promise promise = WIRE__PROMISE__INIT;
        promise.from = hears > peer->blind_until ? hears : peer->blind_until;
        promise.floor = self->floor;
        if (promise.from != peer->told_from)
            post(self, peer, ENVELOPE(PROMISE, promise, &promise), 0);
        peer->told_from = promise.from;
        if (promise.from != NO_FRAME)
            send_changes(self, peer);
    }
}

size_t node_session_unheard(const node_session *self, char **unheard) {
    const node_directory *all = &self->directory;
    size_t count = 0;
    for (size_t i = 0; i < all->link_count && count < MAX_NODES; i++) {
        const directory_link *link = &all->links[i];
        char *sender = all->nodes[link->from].name;
        if (link->until <= self->floor || strcmp(all->nodes[link->to].name, self->name) != 0 ||
            node_session_promised(self, sender) != NO_FRAME)
            continue;
        if (unheard)
            unheard[count] = sender;
        count++;
    }
    return count;
}

void node_session_send_presence(node_session *self) {
    char *unheard[MAX_NODES];
    process_facts process = self->host->describe_process(self->host->context);
    Wire__Presence presence = WIRE__PRESENCE__INIT;
    presence.unheard = unheard;
    presence.n_unheard = node_session_unheard(self, unheard);
    presence.ready = presence.n_unheard == 0;
    presence.pid = process.pid;
    presence.peak_memory_bytes = process.peak_memory_bytes;
    node_session_send(self, node_session_recorder(self), ENVELOPE(PRESENCE, presence, &presence),
                      0);
}
