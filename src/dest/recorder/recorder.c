#include "dest/recorder/recorder.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "dest/recorder/open_frames.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define TICK_NS (250 * NS_PER_MS)
#define DRAIN_NS NS_PER_S
#define SOON_NS (2 * NS_PER_MS)
#define RESUME_LEAD_NS (200 * NS_PER_MS) // for the nodes to pass the source's promise on
enum {
    RECORDS_PER_TURN = 10000,   // a long gap must not starve the connections
    RECORDS_WHILE_BEHIND = 256, // nor flood the disk
};

struct recorder {
    node_session *owner;
    const result_sink *records;
    node_presence present;
    open_frames frames;
    uint64_t limit, file_bytes; // from the source's Ending
    int64_t uncertainty_ns;
    int64_t next_tick_ns, stop_by_ns;
    int64_t gather_until_ns; // a resumed run waits until then for its nodes to connect
    disk_state disk;
    const topology *windowed; // the state that the next two are of
    uint32_t window, progress_step;
    uint64_t told_floor, stop_at_frame;
    bool ready, heard_presence, source_waits, owes_progress;
};

recorder *recorder_create(const receiver *own, const result_sink *records) {
    recorder *self = NEW(recorder);
    const topology *network = timeline_at(own->owner->history, 0);
    *self =
        (recorder){.owner = own->owner,
                   .records = records,
                   .present = {.owner = own->owner,
                               .timeout_ns = (int64_t)(network->traffic.timeout_ms * 1e6)},
                   .frames = {.own = own, .present = &self->present, .columns = records->columns},
                   .limit = NO_FRAME,
                   .file_bytes = UNKNOWN_SIZE,
                   .stop_by_ns = NEVER,
                   .stop_at_frame = NO_FRAME};
    topology_release(network);
    open_frames_reset(&self->frames, 0, NAN);
    return self;
}

void recorder_destroy(recorder *self) {
    if (!self)
        return;
    open_frames_reset(&self->frames, 0, NAN);
    node_presence_destroy(&self->present);
    topology_release(self->windowed);
    free(self);
}

static run_state describe_run(recorder *self) {
    return (run_state){self->frames.open.floor >= self->limit, self->file_bytes,
                       (double)self->uncertainty_ns / 1e6, node_presence_json(&self->present)};
}

static bool close_results(recorder *self, failure *why) {
    run_state state = describe_run(self);
    bool closed = !self->records->end || self->records->end(self->records->context, &state, why);
    json_decref(state.nodes);
    return closed;
}

void recorder_fail(recorder *self, const failure *why) {
    failure later;
    if (!self->owner->finished)
        close_results(self, &later);
    node_session_finish(self->owner, why);
}

void recorder_restart(recorder *self) {
    recorded_part earlier = {.last_scheduled_ms = NAN};
    failure why;
    if (!self->records->begin(self->records->context, self->owner->run, &earlier, &why))
        node_session_finish(self->owner, &why);
    open_frames_reset(&self->frames, earlier.frames, earlier.last_scheduled_ms);
    node_session_raise_floor(self->owner, earlier.frames);
    self->limit = NO_FRAME;
    self->file_bytes = UNKNOWN_SIZE;
    self->uncertainty_ns = 0;
    self->told_floor = 0;
    node_presence_restart(&self->present, earlier.resumed);
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    self->gather_until_ns = earlier.resumed ? node_session_now(self->owner) +
                                                  (int64_t)(network->traffic.start_timeout_ms * 1e6)
                                            : 0;
    topology_release(network);
}

static int64_t clock_offset(recorder *self, const char *peer, bool times_frames) {
    const host *outside = self->owner->host;
    int64_t offset = 0, uncertainty = 0;
    if (strcmp(peer, self->owner->name) == 0 ||
        !outside->clock_offset(outside->context, peer, &offset, &uncertainty))
        return 0;
    if (times_frames && uncertainty > self->uncertainty_ns)
        self->uncertainty_ns = uncertainty;
    return wire_time(offset);
}

// A message for each recorded frame costs an unpaced run of short frames some of its rate, so the
// source hears of several at once. Not on slow links, where all of the window is needed to fill
// them, and not in virtual time, where messages are free.
static void follow_window(recorder *self, const topology *network) {
    if (network == self->windowed)
        return;
    topology_release(self->windowed);
    self->windowed = topology_retain(network);
    self->window = window_frames(network);
    bool batches =
        self->records->check && !window_period_ns(network) && window_path_ms(network) == 0;
    self->progress_step = batches ? self->window / 8 : 0;
}

static void hear_sent(recorder *self, const char *source, const Wire__Sent *sent) {
    frame_reports *heard = open_frames_open(&self->frames, sent->frame);
    if (!heard)
        return;
    frame_reports_add_sent(heard, sent, clock_offset(self, source, true));
    self->frames.origin_ns = heard->scheduled_ns - heard->elapsed_ns;
    follow_window(self, heard->network);
    // A source near the edge of its window needs to hear of the recorded frames.
    self->source_waits = 2 * (self->frames.open.horizon - self->told_floor) > self->window;
}

static void hear_report(recorder *self, const char *peer, const Wire__Report *report) {
    frame_reports *heard = open_frames_open(&self->frames, report->frame);
    const directory_node *node = node_directory_find(&self->owner->directory, peer);
    if (heard && node)
        frame_reports_add_report(heard, peer, report,
                                 clock_offset(self, peer, node->role == ROLE_DEST));
}

// Without a journal, a recorder that restarts cannot know how the earlier frames ended. With one,
// it lacks at most the last few, and counts those as lost in its own crash.
static void follow_floor(recorder *self) {
    if (!self->present.resumed && self->owner->floor > self->frames.open.floor)
        frame_table_advance(&self->frames.open, self->owner->floor, frame_reports_destroy);
}

// On our clock; 0 for a message that does not say.
static int64_t time_sent_ns(recorder *self, const char *peer, const Wire__Envelope *message) {
    if (message->body_case == WIRE__ENVELOPE__BODY_SENT)
        return wire_time(message->sent->scheduled_ns) + wire_time(message->sent->wait_ns) -
               clock_offset(self, peer, false);
    if (message->body_case == WIRE__ENVELOPE__BODY_REPORT)
        return wire_time(message->report->done_ns) - clock_offset(self, peer, false);
    return 0;
}

void recorder_receive(recorder *self, const char *peer, const Wire__Envelope *message) {
    node_presence_note_message(&self->present, peer, time_sent_ns(self, peer, message));
    bool from_source = strcmp(peer, self->owner->directory.nodes[0].name) == 0;
    if (message->body_case == WIRE__ENVELOPE__BODY_PRESENCE) {
        node_presence_hear(&self->present, peer, message);
        self->heard_presence = true;
    } else if (message->body_case == WIRE__ENVELOPE__BODY_REPORT) {
        hear_report(self, peer, message->report);
    } else if (from_source && message->body_case == WIRE__ENVELOPE__BODY_SENT) {
        hear_sent(self, peer, message->sent);
    } else if (from_source && message->body_case == WIRE__ENVELOPE__BODY_DROPPED) {
        open_frames_note_dropped(&self->frames, message->dropped->from, message->dropped->until);
        self->source_waits = true;
    } else if (from_source && message->body_case == WIRE__ENVELOPE__BODY_ENDING) {
        self->limit = message->ending->frames;
        self->file_bytes = message->ending->file_bytes & INT64_MAX;
    }
}

static void wake_at(const recorder *self, int64_t at_ns) {
    self->owner->host->wake_at(self->owner->host->context, at_ns);
}

// A dead source cannot say where the run ends, so the topology does.
static void stand_in_for_source(recorder *self, int64_t now) {
    uint64_t floor = self->frames.open.floor;
    const topology *network = timeline_at(self->owner->history, floor);
    uint64_t frames = network->traffic.frames;
    if (network->traffic.kind == TRAFFIC_RANDOM)
        self->limit = !frames ? NO_FRAME : frames > floor ? frames : floor;
    if (network->traffic.kind == TRAFFIC_RANDOM || self->limit != NO_FRAME)
        open_frames_assume_due(&self->frames, now);
    topology_release(network);
}

// The floor holds the source back. In an unpaced run that costs only time, so there the run waits
// for a slow disk. Frames that keep a schedule, or carry packets, would be late, and must not wait.
static int records_allowed(const recorder *self) {
    if (self->disk != DISK_BEHIND || self->stop_by_ns != NEVER)
        return RECORDS_PER_TURN;
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    const traffic_settings *traffic = &network->traffic;
    bool unpaced = traffic->frames_per_second == 0 &&
                   (traffic->kind == TRAFFIC_RANDOM || traffic->kind == TRAFFIC_FILE);
    topology_release(network);
    return unpaced ? 0 : RECORDS_WHILE_BEHIND;
}

static bool record_frames(recorder *self, int64_t now, failure *why) {
    if (self->records->check && !self->records->check(self->records->context, &self->disk, why))
        return false;
    bool source_is_dead = node_presence_source_is_dead(&self->present);
    for (int left = records_allowed(self); left > 0; left--) {
        if (source_is_dead)
            stand_in_for_source(self, now);
        frame_record *record = self->owner->run && self->frames.open.floor < self->limit
                                   ? open_frames_close_oldest(&self->frames)
                                   : NULL;
        if (!record)
            return true;
        node_session_raise_floor(self->owner, self->frames.open.floor);
        if (!self->records->add(self->records->context, record, why))
            return false;
    }
    wake_at(self, self->disk == DISK_BEHIND ? now + SOON_NS : now);
    return true;
}

// The run's age. When no frame has told it, the next frame is due as soon as it can be sent.
static int64_t run_age_ns(const recorder *self, int64_t next_due_ns) {
    if (self->frames.origin_ns != NEVER)
        return node_session_now(self->owner) - self->frames.origin_ns;
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    int64_t lead_ns = window_period_ns(network) && next_due_ns ? RESUME_LEAD_NS : 0;
    topology_release(network);
    return next_due_ns - lead_ns;
}

// A source that starts joins the run at our first word. So that must wait until the floor is true
// and, when a whole testbed is resumed, until the nodes that it needs are there.
static bool can_send_progress(const recorder *self, int64_t now) {
    if (self->frames.open.floor < self->owner->floor)
        return false;
    if (self->present.source_known || now >= self->gather_until_ns)
        return true;
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    bool gathered = node_presence_all_connected(&self->present, network);
    topology_release(network);
    return gathered;
}

// The floor does not wait for the disk: see follow_floor for what a crash then costs.
static void send_progress(recorder *self, bool to_all) {
    node_session *owner = self->owner;
    Wire__Progress progress = WIRE__PROGRESS__INIT;
    progress.floor = self->told_floor = owner->floor;
    progress.ready = self->ready;
    progress.finished = owner->floor >= self->limit;
    progress.change_count = (uint32_t)timeline_change_count(owner->history);
    if (!to_all) {
        node_session_send(owner, owner->directory.nodes[0].name,
                          ENVELOPE(PROGRESS, progress, &progress), 0);
        return;
    }
    progress.horizon = open_frames_horizon(&self->frames, &progress.next_due_ns);
    progress.elapsed_ns = run_age_ns(self, progress.next_due_ns);
    for (size_t i = 0; i < owner->peer_count; i++)
        node_session_send(owner, owner->peers[i]->name, ENVELOPE(PROGRESS, progress, &progress), 0);
}

static bool readiness_changed(recorder *self) {
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    bool before = self->ready;
    // Until the disk has the run's name, a crash would leave frames that nothing counts.
    bool stored = self->disk != DISK_PREPARES;
    self->ready = self->owner->run && stored && node_presence_is_complete(&self->present, network);
    self->heard_presence = !stored; // to look again
    topology_release(network);
    return self->ready != before;
}

static bool is_done(const recorder *self, int64_t now) {
    const frame_table *open = &self->frames.open;
    return open->floor >= self->limit || open->floor >= self->stop_at_frame ||
           now >= self->stop_by_ns;
}

static bool source_needs_progress(const recorder *self) {
    uint64_t floor = self->owner->floor;
    return self->source_waits && floor > self->told_floor &&
           (floor - self->told_floor >= self->progress_step || floor == self->frames.open.horizon);
}

static int64_t next_look_ns(const recorder *self, int64_t now) {
    int64_t at_ns = self->next_tick_ns < self->stop_by_ns ? self->next_tick_ns : self->stop_by_ns;
    int64_t due_ns = self->disk == DISK_PREPARES ? now
                     : node_presence_source_is_dead(&self->present)
                         ? open_frames_due_ns(&self->frames)
                         : NEVER;
    due_ns = due_ns > now + SOON_NS ? due_ns : now + SOON_NS;
    return due_ns < at_ns ? due_ns : at_ns;
}

void recorder_update(recorder *self, bool peers) {
    if (self->owner->finished)
        return;
    int64_t now = node_session_now(self->owner);
    node_presence_look(&self->present, peers, self->frames.open.horizon);
    follow_floor(self);
    failure why;
    if (!record_frames(self, now, &why)) {
        recorder_fail(self, &why);
        return;
    }
    bool done = is_done(self, now);
    bool to_all = (peers || self->heard_presence) && readiness_changed(self);
    to_all = to_all || peers || done || self->owes_progress || now >= self->next_tick_ns;
    if (now >= self->next_tick_ns)
        self->next_tick_ns =
            now + (self->present.timeout_ns / 4 < TICK_NS ? self->present.timeout_ns / 4 : TICK_NS);
    if (to_all || source_needs_progress(self)) {
        self->owes_progress = !can_send_progress(self, now);
        if (!self->owes_progress)
            send_progress(self, to_all);
    }
    if (done)
        node_session_finish(self->owner, close_results(self, &why) ? NULL : &why);
    else
        wake_at(self, next_look_ns(self, now));
}

void recorder_stop(recorder *self) {
    int64_t due_ns;
    if (self->stop_by_ns != NEVER)
        return;
    self->stop_by_ns = node_session_now(self->owner) + DRAIN_NS;
    recorder_update(self, false); // a dead source's frames count until now
    self->stop_at_frame = open_frames_horizon(&self->frames, &due_ns);
}

json_t *recorder_status(recorder *self) {
    run_state state = describe_run(self);
    json_t *status = self->records->status(self->records->context, &state);
    json_decref(state.nodes);
    // As text, since a JSON reader may round so large a number.
    json_object_set_new(
        status, "run", self->owner->run ? json_sprintf("%" PRIu64, self->owner->run) : json_null());
    json_object_set_new(status, "next_frame",
                        json_integer((json_int_t)(self->owner->floor & INT64_MAX)));
    json_object_set_new(status, "frame_limit",
                        self->limit > INT64_MAX ? json_null()
                                                : json_integer((json_int_t)self->limit));
    return status;
}
