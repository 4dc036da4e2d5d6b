#include "dest/recorder/recorder.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "dest/recorder/open_frames.h"

#include <math.h>
#include <string.h>

#define TICK_NS (250 * NS_PER_MS)
#define DRAIN_NS NS_PER_S
enum { RECORDS_PER_TURN = 10000 }; // a long gap must not starve the connections

struct recorder {
    node_session *owner;
    const result_sink *records;
    node_presence present;
    open_frames frames;
    uint64_t limit, file_bytes; // from the source's Ending
    int64_t origin_ns;          // when the run began; NEVER until a frame says
    int64_t uncertainty_ns;
    int64_t next_tick_ns, stop_by_ns;
    uint64_t told_floor, stop_at_frame;
    bool ready, heard_presence, source_waits;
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
                   .origin_ns = NEVER,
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
    recorded_part earlier = {0, NAN};
    failure why;
    if (!self->records->begin(self->records->context, self->owner->run, &earlier, &why))
        node_session_finish(self->owner, &why);
    open_frames_reset(&self->frames, earlier.frames, earlier.last_scheduled_ms);
    node_session_raise_floor(self->owner, earlier.frames);
    self->limit = NO_FRAME;
    self->file_bytes = UNKNOWN_SIZE;
    self->origin_ns = NEVER;
    self->uncertainty_ns = 0;
    self->told_floor = 0;
    // Frames that left before this process knew of the run were lost here.
    self->present.own_fault = true;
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

static void hear_sent(recorder *self, const char *source, const Wire__Sent *sent) {
    frame_reports *heard = open_frames_open(&self->frames, sent->frame);
    if (!heard)
        return;
    frame_reports_add_sent(heard, sent, clock_offset(self, source, true));
    self->origin_ns = heard->scheduled_ns - heard->elapsed_ns;
    // A source near the edge of its window needs to hear of every recorded frame.
    self->source_waits =
        2 * (self->frames.open.horizon - self->told_floor) > window_frames(heard->network);
}

static void hear_report(recorder *self, const char *peer, const Wire__Report *report) {
    frame_reports *heard = open_frames_open(&self->frames, report->frame);
    const directory_node *node = node_directory_find(&self->owner->directory, peer);
    if (heard && node)
        frame_reports_add_report(heard, peer, report,
                                 clock_offset(self, peer, node->role == ROLE_DEST));
}

// Without a journal, a recorder that restarts cannot know how the earlier frames ended.
static void follow_floor(recorder *self) {
    if (self->owner->floor > self->frames.open.floor)
        frame_table_advance(&self->frames.open, self->owner->floor, frame_reports_destroy);
}

void recorder_receive(recorder *self, const char *peer, const Wire__Envelope *message) {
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

static bool record_frames(recorder *self, failure *why) {
    for (int count = 0; count < RECORDS_PER_TURN; count++) {
        frame_record *record = self->owner->run && self->frames.open.floor < self->limit
                                   ? open_frames_close_oldest(&self->frames)
                                   : NULL;
        if (!record)
            return true;
        node_session_raise_floor(self->owner, self->frames.open.floor);
        if (!self->records->add(self->records->context, record, why))
            return false;
    }
    wake_at(self, node_session_now(self->owner));
    return true;
}

// No node may hear of a floor that a crash of this one could take back.
static bool send_progress(recorder *self, bool to_all, failure *why) {
    if (self->records->flush && !self->records->flush(self->records->context, why))
        return false;
    node_session *owner = self->owner;
    Wire__Progress progress = WIRE__PROGRESS__INIT;
    progress.floor = self->told_floor = owner->floor;
    progress.ready = self->ready;
    progress.finished = owner->floor >= self->limit;
    progress.change_count = (uint32_t)timeline_change_count(owner->history);
    if (!to_all) {
        node_session_send(owner, owner->directory.nodes[0].name,
                          ENVELOPE(PROGRESS, progress, &progress), 0);
        return true;
    }
    progress.horizon = open_frames_horizon(&self->frames, &progress.next_due_ns);
    progress.elapsed_ns =
        self->origin_ns == NEVER ? progress.next_due_ns : node_session_now(owner) - self->origin_ns;
    for (size_t i = 0; i < owner->peer_count; i++)
        node_session_send(owner, owner->peers[i]->name, ENVELOPE(PROGRESS, progress, &progress), 0);
    return true;
}

static bool readiness_changed(recorder *self) {
    const topology *network = timeline_at(self->owner->history, self->owner->floor);
    bool before = self->ready;
    self->ready = self->owner->run && node_presence_is_complete(&self->present, network);
    self->heard_presence = false;
    topology_release(network);
    return self->ready != before;
}

static bool is_done(const recorder *self, int64_t now) {
    const frame_table *open = &self->frames.open;
    return open->floor >= self->limit || open->floor >= self->stop_at_frame ||
           now >= self->stop_by_ns;
}

void recorder_update(recorder *self, bool peers) {
    if (self->owner->finished)
        return;
    int64_t now = node_session_now(self->owner);
    node_presence_look(&self->present, peers);
    follow_floor(self);
    failure why;
    bool going = record_frames(self, &why), done = is_done(self, now);
    bool to_all = (peers || self->heard_presence) && readiness_changed(self);
    to_all = to_all || peers || done || now >= self->next_tick_ns;
    if (now >= self->next_tick_ns)
        self->next_tick_ns =
            now + (self->present.timeout_ns / 4 < TICK_NS ? self->present.timeout_ns / 4 : TICK_NS);
    if (going && (to_all || (self->source_waits && self->owner->floor > self->told_floor)))
        going = send_progress(self, to_all, &why);
    if (!going)
        recorder_fail(self, &why);
    else if (done)
        node_session_finish(self->owner, close_results(self, &why) ? NULL : &why);
    else
        wake_at(self,
                self->next_tick_ns < self->stop_by_ns ? self->next_tick_ns : self->stop_by_ns);
}

void recorder_stop(recorder *self) {
    int64_t due_ns;
    if (self->stop_by_ns != NEVER)
        return;
    self->stop_by_ns = node_session_now(self->owner) + DRAIN_NS;
    self->stop_at_frame = open_frames_horizon(&self->frames, &due_ns);
}

json_t *recorder_status(recorder *self) {
    run_state state = describe_run(self);
    json_t *status = self->records->status(self->records->context, &state);
    json_decref(state.nodes);
    json_object_set_new(status, "next_frame",
                        json_integer((json_int_t)(self->owner->floor & INT64_MAX)));
    json_object_set_new(status, "frame_limit",
                        self->limit > INT64_MAX ? json_null()
                                                : json_integer((json_int_t)self->limit));
    return status;
}
