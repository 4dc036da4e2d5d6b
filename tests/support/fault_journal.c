#include "support/fault_journal.h"

#include "base/memory.h"
#include "node/transmit/message.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

enum { BEHIND_ROWS = 6 };

_Noreturn void fault_journal_fail(const fault_journal *self, const char *condition) {
    for (const frame_record *row = self->rows + self->first; row < self->rows + self->count; row++)
        print_error("%d: due %.0f, recorded %d: %s %s\n", (int)row->frame, row->scheduled_ms,
                    (int)self->recorded_ms[row->frame], cause_name(row->reason.cause),
                    row->reason.blamed);
    fail_msg("%s, at %d ms: %s", self->label, (int)rig_now_ms(self->network), condition);
    abort(); // cmocka does not declare that it never returns
}

static bool begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    (void)why;
    fault_journal *self = context;
    EXPECT(self, run >= self->stored_run);
    earlier->resumed = run == self->stored_run;
    if (run != self->run)
        memset(self->arrived, 0, sizeof self->arrived);
    self->lost_run = run == self->run && (self->lost_run || !earlier->resumed);
    self->run = run;
    self->first = earlier->resumed ? self->stored_first : 0;
    self->count = earlier->frames = earlier->resumed ? self->stored_count : 0;
    if (self->count)
        earlier->last_scheduled_ms = self->rows[self->count - 1].scheduled_ms;
    return true;
}

static bool deliver(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why) {
    (void)why;
    fault_journal *self = context;
    const topology *network = timeline_at(rig_timeline(self->network, 0), frame);
    uint8_t *sent = message_random(network, frame);
    EXPECT(self, frame < FAULT_FRAMES && memcmp(payload, sent, size) == 0);
    self->arrived[frame] = true;
    free(sent);
    topology_release(network);
    return true;
}

static bool add(void *context, frame_record *record, failure *why) {
    (void)why;
    fault_journal *self = context;
    if (self->lost_run && self->count == 0) // the summary of such a run says that it is incomplete
        self->first = self->count = record->frame;
    EXPECT(self, record->frame == self->count && self->count < FAULT_FRAMES);
    self->recorded_ms[self->count] = rig_now_ms(self->network);
    EXPECT(self, !record->wrong && record->reason.cause != CAUSE_TIMEOUT);
    if (record->reason.cause == CAUSE_NONE)
        EXPECT(self, self->arrived[record->frame] && record->latency_ms >= 0 &&
                         record->latency_ms < FAULT_LONGEST_MS);
    self->rows[self->count++] = *record;
    free(record);
    return true;
}

static bool check(void *context, disk_state *state, failure *why) {
    (void)why;
    const fault_journal *self = context;
    if (self->run != self->stored_run)
        *state = self->count ? DISK_KEEPS_UP : DISK_PREPARES;
    else
        *state = self->count - self->stored_count > BEHIND_ROWS ? DISK_BEHIND : DISK_KEEPS_UP;
    return true;
}

void fault_journal_open(fault_journal *self, rig *network, const char *label) {
    *self = (fault_journal){.network = network, .label = label};
    self->records = (result_sink){self, &self->columns, begin, deliver, add, .check = check};
}

void fault_journal_write(fault_journal *self) {
    const node_session *recorder =
        rig_session(self->network, rig_directory(self->network)->recorder);
    if (self->stalled || !recorder || !recorder->run)
        return;
    self->stored_run = self->run;
    self->stored_first = self->first;
    self->stored_count = self->count;
}

void fault_journal_crash(fault_journal *self) {
    bool named = self->run == self->stored_run;
    self->first = named ? self->stored_first : 0;
    self->count = named ? self->stored_count : 0;
}
