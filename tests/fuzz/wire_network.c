#include "fuzz/wire_network.h"

#include "base/clock.h"
#include "base/memory.h"
#include "dest/dest.h"
#include "relay/relay.h"
#include "source/source.h"
#include "support/testing.h"

#include <string.h>

#define SHORT_DECODES "{version: 1, decoder: {iterations: 12},"

// Between them: every kind of signal, a relay that helps a relay, pacing, two destinations, and
// superposition.
const char *const network_topologies[NETWORK_KINDS] = {
    SHORT_DECODES
    " codes: {main: {ensemble: F, length: 500}}, traffic: {frames: 6}, nodes: {"
    " src: {role: source, code: main, to: {r1: {snr_db: 7}, dst: {snr_db: 2.5}}},"
    " r1: {role: relay, helps: src, forward: upper-syndrome, to: {dst: {digital: true}}},"
    " dst: {role: dest}}}",

    SHORT_DECODES " codes: {main: {ensemble: AE, length: 500}}, nodes: {"
                  " src: {role: source, code: main, to: {r1: {snr_db: 7}, dst: {snr_db: 2}}},"
                  " r1: {role: relay, helps: src, layers: [A, E], on_demand: true,"
                  "      to: {dst: {digital: true, delay_ms: 1, rate_mbps: 1}}},"
                  " dst: {role: dest}},"
                  " traffic: {frames: 6, frames_per_second: 1000, deadline_ms: 50}}",

    SHORT_DECODES
    " codes: {main: {ensemble: E, length: 500}, bin: {ensemble: E, length: auto}},"
    " traffic: {frames: 4}, nodes: {"
    " src: {role: source, code: main, to: {r1: {snr_db: 7}, dst: {snr_db: 2}}},"
    " r1: {role: relay, helps: src, code: bin, to: {r2: {snr_db: 7}, dst: {snr_db: 2}}},"
    " r2: {role: relay, helps: r1, to: {dst: {digital: true}}},"
    " dst: {role: dest}}}",

    SHORT_DECODES " codes: {main: {fountain: true, rate: 0.6, length: 200, extra_parity: 80}},"
                  " traffic: {frames: 6, window: 2}, nodes: {"
                  " src: {role: source, code: main, to: {r1: {erasure: 0.1}, dst: {erasure: 0.5},"
                  "                                      r2: {erasure: 0.1}}},"
                  " r1: {role: relay, helps: src, to: {dst: {digital: true, loss: 0.2}}},"
                  " r2: {role: dest}, dst: {role: dest}}}",

    SHORT_DECODES " codes: {main: {ensemble: E, length: 600}, bin: {ensemble: E, length: auto}},"
                  " traffic: {frames: 6}, nodes: {"
                  " src: {role: source, code: main, superposition: {alpha: 0.8, group: 3},"
                  "       to: {r1: {snr_db: 9}, dst: {snr_db: 3.5}}},"
                  " r1: {role: relay, helps: src, code: bin, to: {dst: {snr_db: 12}}},"
                  " dst: {role: dest}}}",
};

// Each node has a timeline of its own, as a daemon has. They and the codecs outlive a network,
// since making them costs more than running it.
static timeline *histories[NETWORK_KINDS][MOST_STATIONS];
static workspace *tools;

static timeline *fresh_history(unsigned kind, size_t station) {
    failure why = {0};
    if (!histories[kind][station])
        histories[kind][station] =
            timeline_parse("wire.yaml", network_topologies[kind], NULL, 0, &why);
    assert_string_equal(why.message, "");
    timeline_clear_changes(histories[kind][station]);
    return histories[kind][station];
}

static void schedule(wire_network *self, int64_t at_ns, wire_event event) {
    timer_heap_add(&self->events, at_ns > self->now_ns ? at_ns : self->now_ns,
                   memory_copy(&event, sizeof event));
}

static int64_t now_ns(void *context) {
    return ((wire_station *)context)->network->now_ns;
}

static void send_message(void *context, const outgoing *sent) {
    wire_station *from = context;
    wire_network *self = from->network;
    Wire__Envelope *message = wire__envelope__unpack(NULL, sent->size, sent->bytes);
    assert_non_null(message);
    free(sent->bytes);
    for (wire_station *to = self->stations; to < self->stations + self->station_count; to++)
        if (to->role && strcmp(to->role->name, sent->peer) == 0) {
            schedule(self, sent->at_ns, (wire_event){.to = to, .from = from, .message = message});
            return;
        }
    wire__envelope__free_unpacked(message, NULL);
}

static void submit(void *context, job *work) {
    wire_station *at = context;
    work->started_ns = at->network->now_ns;
    jobs_run(&work, 1, tools);
    schedule(at->network, work->started_ns + work->nominal_ns,
             (wire_event){.to = at, .work = work});
}

static void wake_at(void *context, int64_t at_ns) {
    wire_station *at = context;
    if (at_ns >= at->wake_ns)
        return;
    at->wake_ns = at_ns;
    schedule(at->network, at_ns, (wire_event){.to = at});
}

static bool clock_offset(void *context, const char *peer, int64_t *offset_ns,
                         int64_t *uncertainty_ns) {
    *offset_ns = *uncertainty_ns = 0;
    return node_session_find_peer(((wire_station *)context)->role, peer) != NULL;
}

static process_facts describe_process(void *context) {
    (void)context;
    return (process_facts){.pid = 1};
}

static void finish(void *context, const failure *why) {
    (void)context;
    assert_true(!why || why->message[0]);
}

static void start_station(wire_network *self, const topology *layout, int index,
                          timeline *history) {
    const topology_node *node = &layout->nodes[index];
    wire_station *at = &self->stations[index];
    *at = (wire_station){.network = self,
                         .outside = {at, now_ns, send_message, submit, wake_at, clock_offset,
                                     describe_process, finish},
                         .wake_ns = NEVER};
    if (index == layout->recorder) {
        failure why;
        self->kept = results_create(&(results_setup){.history = history}, &why);
        assert_non_null(self->kept);
    }
    node_setup setup = {&at->outside, history, node->name, 0, NO_FRAME};
    if (node->role == ROLE_SOURCE)
        at->role = source_create(&setup, &(source_options){.new_run = 1});
    else if (node->role == ROLE_RELAY)
        at->role = relay_create(&setup);
    else
        at->role = dest_create(&setup, index == layout->recorder ? results_sink(self->kept) : NULL);
}

wire_network *network_create(unsigned kind) {
    tools = tools ? tools : workspace_create();
    const topology *layout = timeline_at(fresh_history(kind, 0), 0);
    wire_network *self = NEW(wire_network);
    self->station_count = layout->node_count;
    for (int i = 0; i < layout->node_count; i++)
        start_station(self, layout, i, fresh_history(kind, i));
    const node_directory *names = &self->stations->role->directory;
    for (size_t i = 0; i < self->station_count; i++)
        for (size_t j = 0; j < self->station_count; j++)
            if (node_directory_dials(names, layout->nodes[i].name, j, 0))
                network_connect(&self->stations[i], &self->stations[j], true);
    topology_release(layout);
    return self;
}

void network_destroy(wire_network *self) {
    timer_heap_clear(&self->events, network_release_event);
    for (size_t i = 0; i < self->station_count; i++)
        node_session_destroy(self->stations[i].role);
    results_destroy(self->kept);
    free(self);
}

// A source may claim a gap of any length, and the recorder then rightly counts each frame of it.
bool network_is_spent(const wire_network *self) {
    const uint64_t most_frames = 1000;
    return tally_sent(results_totals(self->kept)) > most_frames;
}

wire_event *network_take(wire_network *self) {
    const int64_t end_of_time = 3600 * NS_PER_S; // a real clock does not leap to a far timer
    int64_t next_ns = timer_heap_next_time(&self->events);
    if (next_ns > end_of_time || network_is_spent(self))
        return NULL;
    self->now_ns = next_ns;
    return timer_heap_take(&self->events);
}

void network_handle(wire_event *event) {
    wire_station *to = event->to;
    if (event->message) {
        size_t size = wire__envelope__get_packed_size(event->message);
        uint8_t *bytes = NEW_ARRAY(uint8_t, size);
        wire__envelope__pack(event->message, bytes);
        assert_true(node_session_receive(to->role, event->from->role->name, bytes, size));
        free(bytes);
    } else if (event->work) {
        node_session_job_done(to->role, event->work);
        event->work = NULL;
    } else if (to->wake_ns <= to->network->now_ns) {
        to->wake_ns = NEVER;
        node_session_wake(to->role);
    }
}

void network_release_event(void *event) {
    wire_event *self = event;
    wire__envelope__free_unpacked(self->message, NULL);
    job_destroy(self->work);
    free(self);
}

void network_connect(wire_station *one, wire_station *other, bool up) {
    if (one == other || up == (node_session_find_peer(one->role, other->role->name) != NULL))
        return;
    (up ? node_session_peer_up : node_session_peer_down)(one->role, other->role->name);
    (up ? node_session_peer_up : node_session_peer_down)(other->role, one->role->name);
}
