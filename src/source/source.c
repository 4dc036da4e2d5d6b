#include "source/source.h"

#include "base/bits.h"
#include "base/clock.h"
#include "base/log.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "node/front_end.h"
#include "node/payload.h"
#include "node/session/window.h"
#include "node/transmit/message.h"

#include <math.h>

#define REJOIN_WAIT_NS (500 * NS_PER_MS)
#define DRAIN_NS NS_PER_S

typedef enum { AWAITS_RECORDER, AWAITS_CHANGES, AWAITS_RELAYS, SENDS, DRAINS } source_phase;

typedef struct {
    node_session *owner;
    source_options options;
    source_phase phase;
    int64_t phase_ends_ns;
    bool rejoins, all_ready;
    uint32_t known_changes;
    uint64_t first_frame, next;
    int64_t origin_ns; // when the run began
    int64_t due_ns;    // of frame `next`, when paced
    // What the recorder was last told of the end, and on which connection.
    uint64_t told_limit, told_connection;
    uint64_t known_connection; // with the recorder
    node_front_end radio;
} source;

uint64_t source_frame_limit(const topology *network, const feed *traffic) {
    if (traffic && traffic->frames != NO_FRAME)
        return traffic->frames;
    return network->traffic.frames ? network->traffic.frames : NO_FRAME;
}

static bool is_stream(const source *self) {
    return self->options.traffic && self->options.traffic->ready_ns;
}

// A stream's pace is only a limit: no frame is due before there is data for it.
static bool keeps_schedule(const source *self, const topology *network) {
    return network->traffic.frames_per_second > 0 && !self->options.at_once && !is_stream(self);
}

static void wake_at(const source *self, int64_t at_ns) {
    self->owner->host->wake_at(self->owner->host->context, at_ns);
}

static uint64_t frame_limit(const source *self, const topology *network) {
    uint64_t limit = source_frame_limit(network, self->options.traffic);
    limit = limit < self->owner->end_frame ? limit : self->owner->end_frame;
    return limit > self->next ? limit : self->next;
}

static void announce_limit(source *self, uint64_t limit) {
    const session_peer *recorder =
        node_session_find_peer(self->owner, node_session_recorder(self->owner));
    if (!recorder || (recorder->connections == self->told_connection && limit == self->told_limit))
        return;
    self->told_connection = recorder->connections;
    self->told_limit = limit;
    Wire__Ending ending = WIRE__ENDING__INIT;
    ending.frames = limit;
    ending.file_bytes = self->options.traffic ? self->options.traffic->file_bytes : 0;
    node_session_send(self->owner, recorder->name, ENVELOPE(ENDING, ending, &ending), 0);
}

static void pass_frame(source *self, const topology *network, int64_t scheduled_ns) {
    self->due_ns = scheduled_ns + window_period_ns(network);
    self->next++;
}

// How many frames from `next` on are settled or fell due before `until_ns`, up to the next change.
static uint64_t count_skipped(const source *self, const topology *network, int64_t until_ns) {
    uint64_t count = self->owner->floor > self->next ? self->owner->floor - self->next : 0;
    if (keeps_schedule(self, network) && self->due_ns < until_ns) {
        uint64_t late = (uint64_t)((until_ns - self->due_ns - 1) / window_period_ns(network)) + 1;
        uint64_t left = frame_limit(self, network) - self->next;
        late = late < left ? late : left;
        count = late > count ? late : count;
    }
    uint64_t unchanged = timeline_next_change(self->owner->history, self->next) - self->next;
    return count < unchanged ? count : unchanged;
}

// Passes over the frames that fell due before `until_ns`, or that the recorder has settled.
static void skip_frames(source *self, int64_t until_ns) {
    for (uint64_t count = 1; count > 0;) {
        const topology *network = timeline_at(self->owner->history, self->next);
        count = count_skipped(self, network, until_ns);
        if (count > 0) {
            double span_ns = fmin((double)count * (double)window_period_ns(network), 0x1p60);
            self->due_ns = wire_time(self->due_ns + (int64_t)span_ns);
            self->next += count;
            node_session_note_emitted(self->owner, self->next - 1);
        }
        topology_release(network);
    }
}

static int64_t patience_ns(const traffic_settings *traffic) {
    double ms = traffic->deadline_ms > 0 ? fmin(traffic->deadline_ms, traffic->queue_ms)
                                         : traffic->queue_ms;
    return (int64_t)(ms * 1e6);
}

static void drop_overdue(source *self, int64_t due_before_ns) {
    Wire__Dropped dropped = WIRE__DROPPED__INIT;
    dropped.from = self->next;
    skip_frames(self, due_before_ns);
    dropped.until = self->next;
    node_session_send(self->owner, node_session_recorder(self->owner),
                      ENVELOPE(DROPPED, dropped, &dropped), 0);
}

static bool submit_frame(source *self, const topology *network, int64_t scheduled_ns) {
    job *work = job_create(network, 0, self->owner->run, self->next);
    work->transmits = true;
    work->scheduled_ns = scheduled_ns;
    work->data_bytes = (uint32_t)payload_bytes(network);
    feed *traffic = self->options.traffic;
    failure why;
    if (traffic) {
        work->message = bits_create(network->nodes[0].message_bits);
        if (!traffic->fill(traffic, self->next, work->message, &work->data_bytes, &why)) {
            job_destroy(work);
            node_session_finish(self->owner, &why);
            return false;
        }
    }
    front_end_prepare(&self->radio, work);
    pass_frame(self, network, scheduled_ns);
    self->owner->host->submit(self->owner->host->context, work);
    return true;
}

static int64_t next_scheduled_ns(const source *self, const topology *network, int64_t now) {
    if (!is_stream(self))
        return keeps_schedule(self, network) ? self->due_ns : now;
    int64_t ready = self->options.traffic->ready_ns(self->options.traffic, network);
    return ready > self->due_ns ? ready : self->due_ns;
}

// Sends, drops or waits for frame `next`. True when there may be more to do at once.
static bool take_turn(source *self, const topology *network) {
    uint64_t limit = frame_limit(self, network);
    announce_limit(self, limit);
    int64_t now = node_session_now(self->owner), scheduled = next_scheduled_ns(self, network, now);
    bool idle = self->next == limit || scheduled == NEVER;
    front_end_expect(&self->radio, idle ? NO_FRAME : self->next);
    if (idle)
        return false;
    if (scheduled > now) {
        wake_at(self, scheduled);
        return false;
    }
    bool paced = keeps_schedule(self, network);
    if (!node_session_find_peer(self->owner, node_session_recorder(self->owner))) {
        // Nobody would count these frames now; the recorder counts them as lost when it is back.
        if (paced) {
            skip_frames(self, now + 1);
            wake_at(self, self->due_ns);
        }
        return false;
    }
    int64_t patience = patience_ns(&network->traffic);
    if (paced && now - scheduled > patience) {
        drop_overdue(self, now - patience);
        wake_at(self, now);
        return false;
    }
    if (self->options.at_once || self->next - self->owner->floor < window_frames(network))
        return submit_frame(self, network, scheduled);
    if (paced)
        wake_at(self, (scheduled + patience > now ? scheduled + patience : now) + NS_PER_MS);
    return false;
}

static void send_frames(source *self) {
    if (self->next < self->owner->floor)
        skip_frames(self, INT64_MIN);
    for (bool more = true; more;) {
        const topology *network = timeline_at(self->owner->history, self->next);
        more = take_turn(self, network);
        topology_release(network);
    }
}

static void make_promise(source *self, int64_t now) {
    const topology *network = timeline_at(self->owner->history, self->next);
    int64_t wait = (int64_t)(network->traffic.start_timeout_ms * 1e6);
    topology_release(network);
    if (self->rejoins)
        skip_frames(self, now);
    self->phase = AWAITS_RELAYS;
    self->phase_ends_ns = now + (self->rejoins && wait > REJOIN_WAIT_NS ? REJOIN_WAIT_NS : wait);
    node_session_promise_from(self->owner, self->next);
    wake_at(self, self->phase_ends_ns);
}

static void start_sending(source *self, int64_t now) {
    if (!self->all_ready && !self->rejoins)
        log_warning("starting without some nodes; frames that need them count as outage");
    if (!self->rejoins)
        self->origin_ns = self->due_ns = now;
    self->phase = SENDS;
}

// A recorder that is back may not have its relays yet, and they would take the blame.
static void await_returning_recorder(source *self, int64_t now) {
    const session_peer *recorder =
        node_session_find_peer(self->owner, node_session_recorder(self->owner));
    if (!recorder || recorder->connections == self->known_connection)
        return;
    self->known_connection = recorder->connections;
    if (self->phase != SENDS)
        return;
    self->phase = AWAITS_RELAYS;
    self->phase_ends_ns = now + REJOIN_WAIT_NS;
    self->rejoins = true;
    self->all_ready = false;
}

// Taking the promise back tells the recorder that this is no death, so no further frame falls due.
static void leave(source *self) {
    node_session_promise_from(self->owner, NO_FRAME);
    node_session_finish(self->owner, NULL);
}

static void update(void *role, bool peers) {
    source *self = role;
    int64_t now = node_session_now(self->owner);
    front_end_update(&self->radio, peers);
    if (peers)
        await_returning_recorder(self, now);
    if (self->phase == AWAITS_CHANGES &&
        timeline_change_count(self->owner->history) >= self->known_changes)
        make_promise(self, now);
    if (self->phase == AWAITS_RELAYS && (self->all_ready || now >= self->phase_ends_ns))
        start_sending(self, now);
    if (self->phase == SENDS)
        send_frames(self);
    else if (self->phase == DRAINS &&
             (self->owner->floor >= self->next || now >= self->phase_ends_ns))
        leave(self);
    else if (self->phase == AWAITS_RELAYS || self->phase == DRAINS)
        wake_at(self, self->phase_ends_ns);
}

// The recorder's first word settles whether a run begins or goes on.
static void join_run(source *self, uint64_t run, const Wire__Progress *progress) {
    node_session_begin_run(self->owner, run ? run : self->options.new_run);
    self->phase = AWAITS_CHANGES;
    self->known_changes = run ? progress->change_count : 0;
    self->rejoins =
        run && progress->horizon > self->first_frame && progress->horizon >= progress->floor;
    self->next = self->rejoins ? progress->horizon : self->first_frame;
    node_session_raise_floor(self->owner, self->rejoins ? progress->floor : self->first_frame);
    if (!self->rejoins)
        return;
    self->origin_ns = node_session_now(self->owner) - wire_time(progress->elapsed_ns);
    self->due_ns = self->origin_ns + wire_time(progress->next_due_ns);
}

static void receive(void *role, const char *peer, Wire__Envelope *message) {
    source *self = role;
    front_end_hear(&self->radio, peer, message);
    feed *traffic = self->options.traffic;
    if (message->body_case == WIRE__ENVELOPE__BODY_RETURN_PACKET && traffic && traffic->answer)
        traffic->answer(traffic, message->return_packet->data.data,
                        message->return_packet->data.len);
    if (message->body_case != WIRE__ENVELOPE__BODY_PROGRESS || message->progress->finished)
        return;
    if (self->phase == AWAITS_RECORDER)
        join_run(self, message->run, message->progress);
    else if (message->run == self->owner->run)
        self->all_ready = message->progress->ready;
}

static void report_sent(source *self, const job *work) {
    Wire__Sent sent = WIRE__SENT__INIT;
    sent.frame = work->frame;
    sent.scheduled_ns = work->scheduled_ns;
    sent.elapsed_ns = work->scheduled_ns - self->origin_ns;
    sent.wait_ns = work->started_ns - work->scheduled_ns;
    sent.encode_ns = node_session_now(self->owner) - work->started_ns;
    sent.digest = message_digest(work->network, work->sent.message);
    sent.data_bytes = work->data_bytes;
    sent.closing_symbols = work->overhead_symbols;
    node_session_send(self->owner, node_session_recorder(self->owner), ENVELOPE(SENT, sent, &sent),
                      0);
}

static void job_done(void *role, job *work) {
    source *self = role;
    if (!work->carries_no_frame)
        report_sent(self, work);
    self->radio.steps->transmit(self->radio.state, work, self->all_ready);
    job_destroy(work);
}

static void stop(void *role) {
    source *self = role;
    if (self->phase != SENDS ||
        !node_session_find_peer(self->owner, node_session_recorder(self->owner))) {
        leave(self);
        return;
    }
    front_end_expect(&self->radio, NO_FRAME);
    self->phase = DRAINS;
    self->phase_ends_ns = node_session_now(self->owner) + DRAIN_NS;
}

static bool change_frame(void *role, uint64_t *frame, failure *why) {
    const source *self = role;
    *frame = self->next;
    return self->phase == AWAITS_RELAYS || self->phase == SENDS ||
           fail_run(why, "no run is under way: %s has to reach %s first", self->owner->name,
                    node_session_recorder(self->owner));
}

static void destroy(void *role) {
    front_end_destroy(&((source *)role)->radio);
    free(role);
}

node_session *source_create(const node_setup *setup, const source_options *options) {
    static const role_logic logic = {.receive = receive,
                                     .update = update,
                                     .job_done = job_done,
                                     .stop = stop,
                                     .change_frame = change_frame,
                                     .destroy = destroy};
    source *self = NEW(source);
    *self = (source){.options = *options, .first_frame = setup->first_frame};
    self->owner = node_session_create(setup, &logic, self);
    self->radio = front_end_create(self->owner, NULL);
    return self->owner;
}
