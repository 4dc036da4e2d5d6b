#include "dest/recorder/node_presence.h"

#include "base/clock.h"
#include "base/json.h"
#include "base/memory.h"

#include <string.h>

#define NEWS_NS (20 * NS_PER_MS)    // between two nodes' seeing the same process die
#define REDIAL_NS (500 * NS_PER_MS) // a wait between two attempts to connect, and a handshake

void node_presence_destroy(node_presence *self) {
    for (size_t i = 0; i < self->count; i++)
        json_decref(self->nodes[i].unheard);
    free(self->nodes);
}

static present_node *find(const node_presence *self, const char *name) {
    for (size_t i = 0; i < self->count; i++)
        if (strcmp(self->nodes[i].name, name) == 0)
            return &self->nodes[i];
    return NULL;
}

static present_node *find_or_add(node_presence *self, const char *name) {
    present_node *node = find(self, name);
    if (!node) {
        self->nodes = memory_grow(self->nodes, self->count, &self->capacity, sizeof *node);
        node = &self->nodes[self->count++];
        *node = (present_node){.unheard = json_array()};
        snprintf(node->name, sizeof node->name, "%s", name);
    }
    return node;
}

static present_node *note(node_presence *self, const char *name, process_facts process,
                          char **unheard, size_t unheard_count) {
    present_node *node = find_or_add(self, name);
    // A node that restarts keeps the peak of its earlier process.
    if (process.peak_memory_bytes < node->process.peak_memory_bytes)
        process.peak_memory_bytes = node->process.peak_memory_bytes;
    node->process = process;
    json_array_clear(node->unheard);
    for (size_t i = 0; i < unheard_count && i < MAX_NODES; i++)
        if (node_directory_find(&self->owner->directory, unheard[i]))
            json_array_append_new(node->unheard, json_text(unheard[i]));
    return node;
}

void node_presence_hear(node_presence *self, const char *peer, const Wire__Envelope *message) {
    const Wire__Presence *presence = message->presence;
    process_facts process = {presence->pid, presence->peak_memory_bytes & INT64_MAX};
    present_node *node = note(self, peer, process, presence->unheard, presence->n_unheard);
    if (message->run == 0 && strcmp(peer, self->owner->directory.nodes[0].name) == 0)
        self->source_had_no_run = true;
    node->ready_run = presence->ready ? message->run : 0;
}

static const char *source_name(const node_presence *self) {
    return self->owner->directory.nodes[0].name;
}

void node_presence_restart(node_presence *self, bool resumed) {
    self->resumed = resumed;
    self->rejoined = resumed || !self->source_had_no_run;
    for (size_t i = 0; i < self->count; i++) {
        self->nodes[i].excused_until = 0;
        self->nodes[i].from_restart = self->nodes[i].heard_ns != 0;
    }
    present_node *source = find_or_add(self, source_name(self));
    if (source->standing != PEER_DOUBTED)
        source->standing = PEER_EXCUSED;
    self->restart_ns = self->away_until_ns = node_session_now(self->owner);
    self->source_had_no_run = self->source_known = self->source_stopped = false;
}

// A peer's last heartbeat may be a fifth of the timeout older than the start of a silence.
static bool is_long_silence(const node_presence *self, int64_t since_ns, int64_t now) {
    return since_ns && now - since_ns > self->timeout_ns * 3 / 4;
}

static bool is_silent(const node_presence *self, const present_node *node) {
    return node->standing == PEER_TRUSTED &&
           is_long_silence(self, node->heard_ns, self->last_look_ns);
}

static int64_t return_time_ns(const node_presence *self) {
    return self->timeout_ns + REDIAL_NS;
}

static bool is_deaf(const node_presence *self, int64_t now) {
    // Just after a restart, the others may not have connected yet.
    bool gathers = self->rejoined && now - self->restart_ns < return_time_ns(self);
    return self->witnesses > (gathers ? 0 : 1) && is_long_silence(self, self->last_heard_ns, now);
}

static void note_own_absence(node_presence *self, int64_t now) {
    bool away = is_long_silence(self, self->last_look_ns, now) || is_deaf(self, now);
    int64_t asleep_ns = now - self->last_look_ns - self->timeout_ns / 4;
    self->last_look_ns = now;
    if (away)
        self->away_until_ns = now;
    for (size_t i = 0; i < self->count; i++) {
        present_node *node = &self->nodes[i];
        if (asleep_ns > 0 && node->heard_ns) // which was no silence of the peer's
            node->heard_ns += asleep_ns;
        if (away && node->standing == PEER_TRUSTED && node->heard_ns)
            node->standing = PEER_DOUBTED;
        else if (now - self->away_until_ns > return_time_ns(self))
            node->standing = PEER_TRUSTED;
    }
}

static void note_connection(node_presence *self, present_node *node, const session_peer *peer,
                            uint64_t horizon) {
    int64_t now = self->last_look_ns;
    node->connected_ns = node->heard_ns = self->last_heard_ns = now;
    node->from_restart = peer->connections == 1 && now - self->restart_ns < return_time_ns(self);
    bool comes_back = horizon > 0 || peer->connections > 1;
    if (comes_back && node->standing == PEER_TRUSTED && self->source_known)
        node->return_ns = now;
}

// `missed_until` may lie after the promise: this node may have given up on frames that it covers.
static void note_promise(const node_presence *self, present_node *node, uint64_t missed_until) {
    // What it sent to an earlier process is lost, and a source that restarts may send that again.
    if (node->standing == PEER_EXCUSED || (node->from_restart && self->rejoined))
        node->excused_until = missed_until;
    node->from_restart = false;
    // The promise may have lain in the socket of a connection that has ended since.
    bool is_old =
        node->connected_ns < self->away_until_ns && self->away_until_ns > self->restart_ns;
    if (node->standing == PEER_EXCUSED)
        node->standing = is_old ? PEER_DOUBTED : PEER_TRUSTED;
}

static void follow_peer(node_presence *self, const session_peer *peer, uint64_t horizon) {
    present_node *node = find_or_add(self, peer->name);
    uint64_t promised = node_session_promised(self->owner, peer->name);
    bool promised_before = node->promises;
    node->promises = promised != NO_FRAME;
    if (!peer->up) {
        node->standing = node->standing == PEER_TRUSTED ? PEER_TRUSTED : PEER_EXCUSED;
        node->heard_ns = 0;
        node->from_restart = false;
        return;
    }
    if (!node->heard_ns)
        note_connection(self, node, peer, horizon);
    if (node->promises)
        note_promise(self, node, promised > horizon ? promised : horizon);
    else if (promised_before)
        self->news_due_ns = self->last_look_ns + NEWS_NS;
    if (peer->heard_run == self->owner->run && strcmp(peer->name, source_name(self)) == 0) {
        self->source_known = self->source_known || node->promises;
        self->source_stopped = !node->promises;
    }
}

void node_presence_look(node_presence *self, bool peers, uint64_t horizon) {
    const node_session *owner = self->owner;
    int64_t now = node_session_now(owner);
    note_own_absence(self, now);
    size_t connected = 0;
    for (size_t i = 0; i < owner->peer_count; i++) {
        if (peers)
            follow_peer(self, owner->peers[i], horizon);
        connected += owner->peers[i]->up;
    }
    if (!is_deaf(self, now))
        self->witnesses = connected;
}

void node_presence_note_message(node_presence *self, const char *peer, int64_t sent_ns) {
    int64_t now = node_session_now(self->owner);
    note_own_absence(self, now);
    present_node *node = find(self, peer);
    if (!node || !node->heard_ns)
        return;
    if (is_silent(self, node))
        node->silence_end_ns = now;
    node->heard_ns = self->last_heard_ns = now;
    // The peer's timeout may still strike until it has read our next heartbeat.
    if (node->standing == PEER_DOUBTED && sent_ns > self->away_until_ns + self->timeout_ns / 4)
        node->standing = PEER_TRUSTED;
}

bool node_presence_source_is_dead(const node_presence *self) {
    return self->source_known && !self->source_stopped &&
           !node_session_find_peer(self->owner, source_name(self));
}

bool node_presence_can_blame(const node_presence *self, int64_t due_ns) {
    const present_node *source = find(self, source_name(self));
    return !source || source->standing != PEER_EXCUSED || due_ns <= self->away_until_ns;
}

bool node_presence_is_excused(const node_presence *self, const char *name, uint64_t frame) {
    const present_node *node = find(self, name);
    return node && (node->standing == PEER_EXCUSED || frame < node->excused_until);
}

int64_t node_presence_last_fault_ns(const node_presence *self, const char *name) {
    const present_node *node = find(self, name);
    if (!node || !node->heard_ns || is_silent(self, node))
        return self->last_look_ns;
    int64_t last = node->return_ns > node->silence_end_ns ? node->return_ns : node->silence_end_ns;
    return self->last_look_ns - last < self->timeout_ns ? last : 0;
}

bool node_presence_is_expected(const node_presence *self, const char *name) {
    const present_node *node = find(self, name);
    return self->rejoined && self->last_look_ns - self->restart_ns < REDIAL_NS &&
           (!node || node->from_restart);
}

bool node_presence_news_is_due(const node_presence *self) {
    const present_node *source = find(self, source_name(self));
    return source && source->heard_ns && source->heard_ns < self->news_due_ns &&
           !is_silent(self, source);
}

bool node_presence_all_connected(const node_presence *self, const topology *network) {
    for (int i = 0; i < network->node_count; i++)
        if (i != network->recorder && !node_session_find_peer(self->owner, network->nodes[i].name))
            return false;
    return true;
}

bool node_presence_is_complete(const node_presence *self, const topology *network) {
    const node_session *owner = self->owner;
    for (int i = 1; i < network->node_count; i++) {
        const char *name = network->nodes[i].name;
        const present_node *node = find(self, name);
        bool ready = i == network->recorder ? node_session_unheard(owner, NULL) == 0
                                            : node && node->ready_run == owner->run &&
                                                  node_session_promised(owner, name) != NO_FRAME;
        if (!ready)
            return false;
    }
    return true;
}

json_t *node_presence_json(node_presence *self) {
    const node_session *owner = self->owner;
    char *unheard[MAX_NODES];
    size_t count = node_session_unheard(owner, unheard);
    note(self, owner->name, owner->host->describe_process(owner->host->context), unheard, count);
    json_t *nodes = json_object();
    for (const present_node *node = self->nodes; node < self->nodes + self->count; node++)
        if (node->process.pid)
            json_object_set_new(nodes, node->name,
                                json_pack("{sI sI sb so}", "pid", (json_int_t)node->process.pid,
                                          "peak_memory_bytes",
                                          (json_int_t)node->process.peak_memory_bytes, "connected",
                                          node_session_find_peer(owner, node->name) ||
                                              !strcmp(node->name, owner->name),
                                          "unheard", json_deep_copy(node->unheard)));
    return nodes;
}
