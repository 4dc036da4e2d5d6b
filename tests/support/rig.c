#include "support/rig.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "base/timer_heap.h"
#include "dest/dest.h"
#include "relay/relay.h"
#include "source/source.h"
#include "support/networks.h"
#include "support/testing.h"

enum { LONGEST_JOB_MS = 3, MEAN_DIAL_MS = 5 };

// With no bytes, it is the end of the connection.
typedef struct {
    size_t to, size;
    uint8_t *bytes;
} packet;

// One node's end of its connection with another.
typedef struct {
    uint64_t connection; // 0 for none
    timer_heap incoming;
    int64_t silent_ms;
    bool cut;
} socket_end;

typedef struct {
    rig *owner;
    size_t index;
    timeline *history;
    host outside;
    node_session *role;
    bool paused;
    int64_t wake_ns, clock_ns; // every process has a clock of its own
    timer_heap held, jobs;
    socket_end ends[RIG_MAX_NODES];
} station;

struct rig {
    node_directory names;
    station stations[RIG_MAX_NODES];
    workspace *tools;
    const result_sink *records;
    random_stream luck;
    int64_t now_ms, timeout_ms;
    uint64_t connections;
    bool finished;
};

static void packet_destroy(void *item) {
    free(((packet *)item)->bytes);
    free(item);
}

static void discard_job(void *item) {
    job_destroy(item);
}

static int64_t now_ns(void *context) {
    const station *at = context;
    return at->owner->now_ms * NS_PER_MS + at->clock_ns;
}

static station *station_named(rig *self, const char *name) {
    return &self->stations[node_directory_find(&self->names, name) - self->names.nodes];
}

static void transmit(station *from, packet *sent) {
    socket_end *far = &from->owner->stations[sent->to].ends[from->index];
    if (far->connection && far->connection == from->ends[sent->to].connection)
        timer_heap_add(&far->incoming, 0, sent);
    else
        packet_destroy(sent);
}

static void send_due(station *at) {
    while (timer_heap_next_time(&at->held) <= now_ns(at))
        transmit(at, timer_heap_take(&at->held));
}

static void send_message(void *context, const outgoing *message) {
    station *at = context;
    packet sent = {station_named(at->owner, message->peer)->index, message->size, message->bytes};
    timer_heap_add(&at->held, message->at_ns > now_ns(at) ? message->at_ns : now_ns(at),
                   memory_copy(&sent, sizeof sent));
    send_due(at);
}

static void submit(void *context, job *work) {
    station *at = context;
    work->started_ns = now_ns(at);
    timer_heap_add(&at->jobs, at->owner->now_ms + random_below(&at->owner->luck, LONGEST_JOB_MS),
                   work);
}

static void wake_at(void *context, int64_t at_ns) {
    station *at = context;
    at->wake_ns = at_ns < at->wake_ns ? at_ns : at->wake_ns;
}

static bool clock_offset(void *context, const char *peer, int64_t *offset_ns,
                         int64_t *uncertainty_ns) {
    const station *at = context, *other = station_named(at->owner, peer);
    *offset_ns = other->clock_ns - at->clock_ns;
    *uncertainty_ns = 0;
    return at->ends[other->index].connection != 0;
}

static process_facts describe_process(void *context) {
    return (process_facts){.pid = (uint32_t)((station *)context)->index + 1};
}

static void finish(void *context, const failure *why) {
    const station *at = context;
    if (why)
        fail_msg("%s", why->message);
    at->owner->finished = at->owner->finished || at->index == at->owner->names.recorder;
}

rig *rig_create(const char *text, const char *const *settings) {
    rig *self = NEW(rig);
    self->tools = workspace_create();
    timeline *first = network_load(text, settings);
    node_directory_fill(&self->names, first, 0, NO_FRAME);
    assert_true(self->names.node_count <= RIG_MAX_NODES);
    for (size_t i = 0; i < self->names.node_count; i++) {
        station *at = &self->stations[i];
        *at = (station){self, i, i ? network_load(text, settings) : first,
                        .outside = {at, now_ns, send_message, submit, wake_at, clock_offset,
                                    describe_process, finish},
                        .clock_ns = (int64_t)(i * i + 1) * 1000 * NS_PER_S};
    }
    const topology *network = timeline_at(first, 0);
    self->timeout_ms = (int64_t)network->traffic.timeout_ms;
    topology_release(network);
    return self;
}

void rig_destroy(rig *self) {
    rig_reset(self, 0, NULL);
    workspace_destroy(self->tools);
    for (size_t i = 0; i < self->names.node_count; i++)
        timeline_destroy(self->stations[i].history);
    node_directory_clear(&self->names);
    free(self);
}

void rig_reset(rig *self, uint64_t seed, const result_sink *records) {
    for (size_t i = 0; i < self->names.node_count; i++) {
        rig_kill(self, i);
        for (size_t j = 0; j < i; j++)
            rig_cut(self, i, j, false);
    }
    self->luck = (random_stream){.key = seed};
    self->records = records;
    self->now_ms = 0;
    self->finished = false;
}

const node_directory *rig_directory(const rig *self) {
    return &self->names;
}

timeline *rig_timeline(const rig *self, size_t node) {
    return self->stations[node].history;
}

node_session *rig_session(const rig *self, size_t node) {
    return self->stations[node].paused ? NULL : self->stations[node].role;
}

int64_t rig_now_ms(const rig *self) {
    return self->now_ms;
}

bool rig_is_finished(const rig *self) {
    return self->finished;
}

void rig_start(rig *self, size_t node) {
    station *at = &self->stations[node];
    const directory_node *own = &self->names.nodes[node];
    if (at->role)
        return;
    node_setup setup = {&at->outside, at->history, own->name, 0, NO_FRAME};
    at->wake_ns = 0;
    if (own->role == ROLE_SOURCE)
        at->role = source_create(&setup, &(source_options){.new_run = (uint64_t)self->now_ms + 1});
    else
        at->role =
            own->role == ROLE_RELAY ? relay_create(&setup) : dest_create(&setup, self->records);
}

static void close_end(station *at, size_t peer) {
    transmit(at, memory_copy(&(packet){.to = peer}, sizeof(packet)));
    at->ends[peer].connection = 0;
    timer_heap_clear(&at->ends[peer].incoming, packet_destroy);
}

static void hang_up(station *at, size_t peer) {
    close_end(at, peer);
    node_session_peer_down(at->role, at->owner->names.nodes[peer].name);
}

void rig_kill(rig *self, size_t node) {
    station *at = &self->stations[node];
    for (size_t i = 0; i < self->names.node_count; i++)
        close_end(at, i);
    timer_heap_clear(&at->held, packet_destroy);
    timer_heap_clear(&at->jobs, discard_job);
    node_session_destroy(at->role);
    timeline_clear_changes(at->history);
    at->role = NULL;
    at->paused = false;
}

void rig_pause(rig *self, size_t node, bool paused) {
    self->stations[node].paused = paused && self->stations[node].role;
}

void rig_cut(rig *self, size_t one, size_t other, bool cut) {
    self->stations[one].ends[other].cut = self->stations[other].ends[one].cut = cut;
}

static void dial(rig *self, station *from, station *to) {
    if (to->ends[from->index].connection)
        hang_up(to, from->index);
    from->ends[to->index] = to->ends[from->index] = (socket_end){.connection = ++self->connections};
    node_session_peer_up(from->role, to->role->name);
    node_session_peer_up(to->role, from->role->name);
}

static void serve_connection(rig *self, station *at, station *peer) {
    socket_end *end = &at->ends[peer->index];
    bool reachable = !end->cut && rig_session(self, peer->index);
    if (!end->connection) {
        if (reachable && random_below(&self->luck, MEAN_DIAL_MS) == 0 &&
            node_directory_dials(&self->names, at->role->name, peer->index, at->role->floor))
            dial(self, at, peer);
        return;
    }
    while (!end->cut && end->incoming.count && random_below(&self->luck, 8) > 0) {
        packet *got = timer_heap_take(&end->incoming);
        if (got->bytes)
            assert_true(node_session_receive(at->role, self->names.nodes[peer->index].name,
                                             got->bytes, got->size));
        else
            hang_up(at, peer->index);
        packet_destroy(got);
    }
    bool heartbeat = reachable && peer->ends[at->index].connection == end->connection;
    end->silent_ms = heartbeat ? 0 : end->silent_ms + 1;
    if (end->connection && end->silent_ms > self->timeout_ms)
        hang_up(at, peer->index);
}

static void serve(rig *self, station *at) {
    size_t count = self->names.node_count, first = random_below(&self->luck, (uint32_t)count);
    send_due(at);
    for (size_t i = 0; i < count; i++)
        if ((first + i) % count != at->index)
            serve_connection(self, at, &self->stations[(first + i) % count]);
    while (timer_heap_next_time(&at->jobs) <= self->now_ms) {
        job *work = timer_heap_take(&at->jobs);
        work->skipped = work->frame < at->role->floor;
        if (!work->skipped)
            jobs_run(&work, 1, self->tools);
        node_session_job_done(at->role, work);
    }
    if (at->wake_ns <= now_ns(at)) {
        at->wake_ns = NEVER;
        node_session_wake(at->role);
    }
    if (self->now_ms % (self->timeout_ms / 4) == 0)
        node_session_send_presence(at->role);
    if (at->role->finished)
        rig_kill(self, at->index);
}

void rig_step(rig *self) {
    size_t count = self->names.node_count, first = random_below(&self->luck, (uint32_t)count);
    self->now_ms++;
    for (size_t i = 0; i < count; i++)
        if (rig_session(self, (first + i) % count))
            serve(self, &self->stations[(first + i) % count]);
}
