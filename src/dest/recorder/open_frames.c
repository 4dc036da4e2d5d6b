#include "dest/recorder/open_frames.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/timer_heap.h"
#include "dest/recorder/absence.h"

#include <math.h>
#include <string.h>

void open_frames_reset(open_frames *self, uint64_t frame, double last_scheduled_ms) {
    frame_table_clear(&self->open, frame_reports_destroy);
    frame_table_advance(&self->open, frame, frame_reports_destroy);
    column_map_clear(&self->map);
    free(self->dropped);
    self->dropped = NULL;
    self->dropped_count = self->dropped_capacity = 0;
    self->last_scheduled_ms = last_scheduled_ms;
    self->origin_ns = self->oldest_since_ns = NEVER;
}

frame_reports *open_frames_open(open_frames *self, uint64_t frame) {
    frame_reports *heard = frame_table_get(&self->open, frame);
    if (heard || !frame_table_admits(&self->open, frame))
        return heard;
    heard = frame_reports_create(timeline_at(self->own->owner->history, frame), frame);
    frame_table_put(&self->open, frame, heard);
    return heard;
}

void open_frames_note_dropped(open_frames *self, uint64_t from, uint64_t until) {
    frame_range *last = self->dropped_count ? &self->dropped[self->dropped_count - 1] : NULL;
    // A window of sent frames has no more gaps than this.
    if (last && (from <= last->until || self->dropped_count > MAX_WINDOW)) {
        last->until = until > last->until ? until : last->until;
        return;
    }
    self->dropped =
        memory_grow(self->dropped, self->dropped_count, &self->dropped_capacity, sizeof *last);
    self->dropped[self->dropped_count++] = (frame_range){from, until};
}

static bool was_dropped(open_frames *self, uint64_t frame) {
    while (self->dropped_count && self->dropped[0].until <= frame)
        memmove(self->dropped, self->dropped + 1, --self->dropped_count * sizeof *self->dropped);
    return self->dropped_count && self->dropped[0].from <= frame;
}

// 0 unless frames fall due on a schedule.
static int64_t schedule_step_ns(const open_frames *self, uint64_t frame) {
    const topology *network = timeline_at(self->own->owner->history, frame);
    traffic_kind kind = network->traffic.kind;
    int64_t step = kind == TRAFFIC_RANDOM || kind == TRAFFIC_FILE ? window_period_ns(network) : 0;
    topology_release(network);
    return step;
}

// The oldest frame's scheduled time; NaN when frames keep no schedule.
static double scheduled_ms(const open_frames *self) {
    uint64_t frame = self->open.floor;
    int64_t step = schedule_step_ns(self, frame ? frame - 1 : 0);
    return !step ? NAN : frame ? self->last_scheduled_ms + (double)step / 1e6 : 0;
}

static int64_t nanoseconds(double ms) {
    return (int64_t)(fmin(fmax(ms, 0), 1e11) * 1e6);
}

int64_t open_frames_due_ns(const open_frames *self) {
    double ms = scheduled_ms(self);
    return isnan(ms) || self->origin_ns == NEVER ? NEVER : self->origin_ns + nanoseconds(ms);
}

void open_frames_assume_due(open_frames *self, int64_t due_ns) {
    if (self->origin_ns == NEVER && self->open.floor > 0 && !isnan(scheduled_ms(self)))
        self->origin_ns = due_ns - nanoseconds(scheduled_ms(self));
}

static bool is_lost_with_source(const open_frames *self, uint64_t frame) {
    const node_session *owner = self->own->owner;
    uint64_t promised = node_session_promised(owner, owner->directory.nodes[0].name);
    if (promised != NO_FRAME)
        return promised > frame;
    if (!node_presence_source_is_dead(self->present))
        return false;
    int64_t due_ns = open_frames_due_ns(self);
    return frame < self->open.horizon ||
           (due_ns <= node_session_now(owner) && node_presence_can_blame(self->present, due_ns));
}

static frame_record *record_unsent(open_frames *self, uint64_t frame) {
    const node_session *owner = self->own->owner;
    outage_reason reason;
    if (frame < owner->floor) // its record had not reached the disk when an earlier process died
        reason = outage_reason_make(CAUSE_DEST_DOWN, owner->name);
    else if (was_dropped(self, frame))
        reason = outage_reason_make(CAUSE_DROPPED, "");
    else if (is_lost_with_source(self, frame))
        reason = absence_of_source(self->present, frame);
    else
        return NULL;
    frame_record *record = frame_record_create(frame, 0);
    record->reason = reason;
    record->scheduled_ms = frame ? scheduled_ms(self) : 0;
    return record;
}

// A backstop against a node that stays connected but never answers. No honest decode comes near.
static bool has_waited_too_long(open_frames *self, const topology *network) {
    int64_t now = node_session_now(self->own->owner);
    if (self->oldest_since_ns == NEVER)
        self->oldest_since_ns = now;
    double waited_ms = (double)(now - self->oldest_since_ns) / 1e6;
    if (waited_ms < 60e3)
        return false;
    double work = (double)code_describe(network->nodes[0].code)->edges * network->iterations;
    return waited_ms > 60e3 + work * 1e-4 + window_path_ms(network) * window_frames(network);
}

static frame_record *record_sent(open_frames *self, const frame_reports *heard) {
    const node_session *owner = self->own->owner;
    const topology *network = heard->network;
    node_absences known = {0};
    bool waits = false;
    for (int i = 0; i < network->node_count; i++) {
        if (i == network->recorder)
            known.absent[i] = known.absent[0] && !frame_table_get(&self->own->frames, heard->frame);
        else
            known.absent[i] = node_session_promised(owner, network->nodes[i].name) > heard->frame;
        waits = waits || (i > 0 && !heard->nodes[i].reported && !known.absent[i]);
    }
    if (waits && !has_waited_too_long(self, network))
        return NULL;
    known.source_gap = outage_reason_of_absence(&network->nodes[0]);
    column_map_fit(&self->map, network, self->columns);
    frame_record *record = frame_record_create(heard->frame, self->columns->count);
    frame_outcome_fill(heard, &known, record);
    if (absence_is_blamed(network, record->reason)) {
        if (!absence_can_judge(self->present, record->reason)) {
            free(record);
            return NULL;
        }
        record->reason = absence_judge(self->present, heard, &known, record->reason);
    }
    csv_columns_fill(&self->map, heard, record);
    return record;
}

frame_record *open_frames_close_oldest(open_frames *self) {
    uint64_t frame = self->open.floor;
    const frame_reports *heard = frame_table_get(&self->open, frame);
    frame_record *record = heard && heard->sent && frame >= self->own->owner->floor
                               ? record_sent(self, heard)
                               : record_unsent(self, frame);
    if (!record)
        return NULL;
    if (!isnan(record->scheduled_ms))
        self->last_scheduled_ms = record->scheduled_ms;
    self->oldest_since_ns = NEVER;
    frame_table_advance(&self->open, frame + 1, frame_reports_destroy);
    return record;
}

uint64_t open_frames_horizon(const open_frames *self, int64_t *due_ns) {
    uint64_t own = self->own->frames.floor <= self->open.floor ? self->own->frames.horizon : 0;
    uint64_t horizon = own > self->open.horizon ? own : self->open.horizon, timed = horizon;
    int64_t last_ns = nanoseconds(self->last_scheduled_ms);
    for (; timed > self->open.floor; timed--) {
        const frame_reports *heard = frame_table_get(&self->open, timed - 1);
        if (heard && heard->sent) {
            last_ns = heard->elapsed_ns;
            break;
        }
    }
    int64_t steps = (int64_t)(horizon - timed) + (timed > 0);
    *due_ns = horizon ? last_ns + steps * schedule_step_ns(self, horizon - 1) : 0;
    return horizon;
}
