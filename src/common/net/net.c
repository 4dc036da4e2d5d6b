#include "net/net.h"

#include "base/clock.h"
#include "base/memory.h"
#include "net/listener.h"
#include "net/peer.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>

enum {
    MAX_STRANGERS = 128, // connections that have yet to show a certificate
    MAX_CONTROLS = 64,
    MAX_GREETING = 128, // and those that have, but are not yet up
    TICKS_PER_SILENCE = 5,
    SHORTEST_TICK_MS = 5,
    LONGEST_TICK_MS = 200,
};

struct net {
    session_host host;
    uv_timer_t tick;
    uv_idle_t announcer; // calls on_down from the loop, never from inside a net_ function
    listener *listener;
    peer *peers;
    session **sessions; // oldest first
    size_t session_count, session_capacity;
    int64_t ticked_ns;
    log_budget stranger_budget;
    void (*on_unreachable)(void *context, const char *peer, const char *reason);
    bool destroyed;
};

static peer *find_peer(const net *self, const char *name) {
    peer *found = self->peers;
    while (found && strcmp(found->name, name) != 0)
        found = found->next;
    return found;
}

static peer *ensure_peer(net *self, const char *name) {
    peer *found = find_peer(self, name);
    if (!found) {
        found = peer_create(self, name);
        found->next = self->peers;
        self->peers = found;
    }
    return found;
}

static void announce_down(net *self, peer *lost) {
    if (self->destroyed || lost->session || !lost->announced)
        return;
    lost->announced = false;
    self->host.handlers.on_down(self->host.handlers.context, lost->name);
}

static void announce_losses(uv_idle_t *announcer) {
    net *self = announcer->data;
    uv_idle_stop(announcer);
    for (peer *each = self->peers; each; each = each->next)
        announce_down(self, each);
    for (peer **link = &self->peers, *each; (each = *link);) {
        if (each->control && !each->announced) {
            *link = each->next;
            peer_destroy(each);
        } else {
            link = &each->next;
        }
    }
}

static void remove_session(net *self, const session *closed) {
    size_t kept = 0;
    for (size_t i = 0; i < self->session_count; i++)
        if (self->sessions[i] != closed)
            self->sessions[kept++] = self->sessions[i];
    self->session_count = kept;
    peer *owner = find_peer(self, closed->peer);
    if (owner && owner->session == closed) {
        owner->session = NULL;
        uv_idle_start(&self->announcer, announce_losses);
    }
}

static void close_session(net *self, session *open, bool linger) {
    session_close(open, linger);
    remove_session(self, open);
}

static void log_stranger(net *self, const session *ended, const char *reason) {
    char *subject = string_format("refused a connection from %s", ended->remote_host);
    log_budget_warn(&self->stranger_budget, subject, reason);
    free(subject);
}

static void on_session_end(void *owner, session *ended, stream_ending ending, const char *reason) {
    net *self = owner;
    remove_session(self, ended);
    if (!ended->peer[0] || ended->control) {
        if (ending == ENDED_REJECTED)
            log_stranger(self, ended, reason);
        return;
    }
    peer *other = ensure_peer(self, ended->peer);
    peer_note_problem(other, reason);
    if (ended->dialled || ended->stage == SESSION_UP)
        peer_redial(other, ended, ending);
    if (self->on_unreachable)
        self->on_unreachable(self->host.handlers.context, other->name, reason);
    else
        peer_log_end(other, ended, ending, reason);
}

static void on_session_up(void *owner, session *opened) {
    net *self = owner;
    peer *other = ensure_peer(self, opened->peer);
    if (other->session)
        session_refuse(other->session, "a newer connection with the same key took its place");
    announce_down(self, other);
    if (opened->closed)
        return;
    peer_note_up(other, opened);
    other->announced = true;
    self->host.handlers.on_up(self->host.handlers.context, other->name);
}

static void open_session(net *self, uv_tcp_t *socket, peer *dialled) {
    session *opened = session_open(&self->host, socket, dialled ? dialled->name : NULL);
    if (opened) {
        self->sessions = (session **)memory_grow((void *)self->sessions, self->session_count,
                                                 &self->session_capacity, sizeof(session *));
        self->sessions[self->session_count++] = opened;
    } else if (dialled) {
        dialer_start(dialled->dialer, &dialled->address, LONGEST_TICK_MS);
    }
}

static bool is_stranger(const session *open) {
    return !open->peer[0];
}

static bool is_control(const session *open) {
    return open->control;
}

static bool is_greeting(const session *open) {
    return open->peer[0] && !open->dialled && open->stage != SESSION_UP;
}

// Refusing newcomers would let idle connections lock real peers out, so the oldest has to go.
static void make_room(net *self, bool (*is_of_kind)(const session *), size_t limit) {
    session *oldest = NULL;
    size_t count = 0;
    for (size_t i = 0; i < self->session_count; i++)
        if (is_of_kind(self->sessions[i]) && count++ == 0)
            oldest = self->sessions[i];
    if (oldest && count >= limit)
        close_session(self, oldest, false);
}

static void on_accepted(void *owner, uv_tcp_t *socket) {
    net *self = owner;
    make_room(self, is_stranger, MAX_STRANGERS);
    make_room(self, is_greeting, MAX_GREETING);
    make_room(self, is_control, MAX_CONTROLS);
    open_session(self, socket, NULL);
}

static void on_accept_failed(void *owner, const char *reason) {
    log_budget_warn(&((net *)owner)->stranger_budget, "cannot accept a connection", reason);
}

bool net_listen(net *self, const endpoint *address, failure *why) {
    static const listener_handlers handlers = {on_accepted, on_accept_failed};
    listener *made = listener_create(self->tick.loop, address, &handlers, self, why);
    if (!made)
        return false;
    self->listener = made;
    return true;
}

static void on_dial_connected(void *owner, uv_tcp_t *socket) {
    peer *dialled = owner;
    open_session(dialled->net, socket, dialled);
}

static void on_dial_failed(void *owner, const char *reason, bool last) {
    peer *dialled = owner;
    net *self = dialled->net;
    peer_note_problem(dialled, reason);
    if (last && self->on_unreachable)
        self->on_unreachable(self->host.handlers.context, dialled->name, reason);
}

// Closes the handshakes with a peer and, with `all`, its connection too.
static void close_sessions_of(net *self, const char *name, bool all) {
    for (size_t i = self->session_count; i-- > 0;) {
        session *open = self->sessions[i];
        if (strcmp(open->peer, name) == 0 && (all || open->stage != SESSION_UP))
            close_session(self, open, open->stage == SESSION_UP);
    }
}

void net_dial(net *self, const char *name, const endpoint *address) {
    static const dialer_handlers handlers = {on_dial_connected, on_dial_failed};
    peer *other = ensure_peer(self, name);
    if (!other->dialer)
        other->dialer = dialer_create(self->tick.loop, &handlers, other);
    else if (other->address.port == address->port && !strcmp(other->address.host, address->host))
        return;
    other->address = *address;
    if (other->session)
        return;
    close_sessions_of(self, name, false);
    dialer_start(other->dialer, address, 0);
}

void net_forget(net *self, const char *name) {
    peer *other = find_peer(self, name);
    if (other) {
        dialer_destroy(other->dialer);
        other->dialer = NULL;
    }
    close_sessions_of(self, name, true);
}

static session *session_of(const net *self, const char *name) {
    const peer *other = find_peer(self, name);
    return other ? other->session : NULL;
}

void net_drop(net *self, const char *name, const char *reason) {
    session *open = session_of(self, name);
    if (open)
        session_refuse(open, reason);
}

void net_send(net *self, const char *name, const uint8_t *bytes, size_t size) {
    session *open = session_of(self, name);
    if (open)
        session_send(open, bytes, size);
}

size_t net_list_refusals(const net *self,
                         void (*tell)(void *context, const char *peer, const char *reason),
                         void *context) {
    size_t connected = 0;
    for (const peer *each = self->peers; each; each = each->next) {
        const char *reason = peer_refusal(each);
        connected += each->session && !each->control;
        if (reason)
            tell(context, each->name, reason);
    }
    return connected;
}

size_t net_queued_bytes(const net *self, const char *name) {
    const session *open = session_of(self, name);
    return open ? stream_queued_bytes(open->stream) : 0;
}

bool net_clock_offset(const net *self, const char *name, int64_t *offset_ns,
                      int64_t *uncertainty_ns) {
    const session *open = session_of(self, name);
    if (open)
        clock_sync_read(&open->clock, clock_now_ns(), offset_ns, uncertainty_ns);
    return open != NULL;
}

static void on_tick(uv_timer_t *tick) {
    net *self = tick->data;
    // Time in which this process did not run is not held against its peers.
    int64_t now = clock_now_ns(), elapsed_ns = now - self->ticked_ns;
    int64_t most_ns = 2 * (int64_t)uv_timer_get_repeat(tick) * NS_PER_MS;
    elapsed_ns = elapsed_ns < most_ns ? elapsed_ns : most_ns;
    self->ticked_ns = now;
    for (size_t i = self->session_count; i-- > 0;)
        session_tick(self->sessions[i], elapsed_ns);
    for (peer *each = self->peers; each && !self->on_unreachable; each = each->next)
        peer_tick(each, elapsed_ns);
}

void net_set_limits(net *self, const net_limits *limits) {
    self->host.limits = *limits;
    for (peer *each = self->peers; each; each = each->next)
        if (each->session)
            stream_limit_frames(each->session->stream, limits->message_bytes);
    uint64_t tick_ms = (uint64_t)(limits->silence_ns / NS_PER_MS / TICKS_PER_SILENCE);
    if (tick_ms > LONGEST_TICK_MS || limits->silence_ns == 0)
        tick_ms = LONGEST_TICK_MS;
    if (tick_ms < SHORTEST_TICK_MS)
        tick_ms = SHORTEST_TICK_MS;
    if (tick_ms != uv_timer_get_repeat(&self->tick))
        uv_timer_start(&self->tick, on_tick, tick_ms, tick_ms);
}

void net_report_failures(net *self, void (*on_unreachable)(void *, const char *, const char *)) {
    self->on_unreachable = on_unreachable;
}

net *net_create(uv_loop_t *loop, const char *keys_folder, const char *name,
                const net_handlers *handlers, const net_limits *limits, failure *why) {
    SSL_CTX *tls = identity_tls_context(keys_folder, name, why);
    if (!tls)
        return NULL;
    signal(SIGPIPE, SIG_IGN);
    net *self = NEW(net);
    self->host = (session_host){.tls = tls,
                                .handlers = *handlers,
                                .owner = self,
                                .on_up = on_session_up,
                                .on_end = on_session_end};
    snprintf(self->host.name, sizeof self->host.name, "%s", name);
    clock_identify(self->host.clock_id);
    uv_timer_init(loop, &self->tick);
    uv_idle_init(loop, &self->announcer);
    self->tick.data = self->announcer.data = self;
    self->ticked_ns = clock_now_ns();
    net_set_limits(self, limits);
    return self;
}

static void release(uv_handle_t *tick) {
    net *self = tick->data;
    for (peer *each = self->peers, *next; each; each = next) {
        next = each->next;
        peer_destroy(each);
    }
    SSL_CTX_free(self->host.tls);
    free((void *)self->sessions);
    free(self);
}

static void close_tick(uv_handle_t *announcer) {
    net *self = announcer->data;
    uv_close((uv_handle_t *)&self->tick, release);
}

void net_destroy(net *self) {
    if (!self)
        return;
    self->destroyed = true;
    listener_destroy(self->listener);
    while (self->session_count > 0) // a client has had its answers, and need not wait
        close_session(self, self->sessions[0], !self->on_unreachable);
    for (peer *each = self->peers; each; each = each->next)
        dialer_destroy(each->dialer);
    uv_timer_stop(&self->tick);
    uv_close((uv_handle_t *)&self->announcer, close_tick);
}
