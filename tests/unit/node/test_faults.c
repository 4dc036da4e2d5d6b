// Seeded schedules of kills, stops and cuts, on the real roles in virtual time.
#include "base/memory.h"
#include "base/random.h"
#include "node/transmit/message.h"
#include "support/fault_networks.h"
#include "support/networks.h"
#include "support/rig.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
enum { SCHEDULES = 40 };
#else
enum { SCHEDULES = 350 };
#endif
enum {
    FRAMES = FAULT_FRAMES,
    FAULTS_END_MS = 700,
    RECOVERY_MS = 250, // after which every frame must arrive again
    HANG_MS = 5000,
    ANY_NODE = RIG_MAX_NODES,
};

// What a results folder would hold.
typedef struct {
    rig *network;
    result_sink records;
    column_list columns;
    uint64_t seed, run;
    size_t count, flushed;
    frame_record rows[FRAMES];
    int64_t recorded_ms[FRAMES];
    bool arrived[FRAMES];
} journal;

#define EXPECT(self, condition) ((condition) ? (void)0 : report_breach(self, #condition))

static void report_breach(const journal *self, const char *condition) {
    for (const frame_record *row = self->rows; row < self->rows + self->count; row++)
        print_error("%d: due %.0f, recorded %d: %s %s\n", (int)row->frame, row->scheduled_ms,
                    (int)self->recorded_ms[row->frame], cause_name(row->reason.cause),
                    row->reason.blamed);
    fail_msg("schedule %d, at %d ms: %s", (int)self->seed, (int)rig_now_ms(self->network),
             condition);
}

static bool begin(void *context, uint64_t run, recorded_part *earlier, failure *why) {
    (void)why;
    journal *self = context;
    EXPECT(self, run >= self->run);
    if (run != self->run) {
        self->flushed = 0;
        memset(self->arrived, 0, sizeof self->arrived);
    }
    self->run = run;
    self->count = earlier->frames = self->flushed;
    if (self->count)
        earlier->last_scheduled_ms = self->rows[self->count - 1].scheduled_ms;
    return true;
}

static bool deliver(void *context, uint64_t frame, const uint8_t *payload, size_t size,
                    failure *why) {
    (void)why;
    journal *self = context;
    const topology *network = timeline_at(rig_timeline(self->network, 0), frame);
    uint8_t *sent = message_random(network, frame);
    EXPECT(self, frame < FRAMES && memcmp(payload, sent, size) == 0);
    self->arrived[frame] = true;
    free(sent);
    topology_release(network);
    return true;
}

static bool add(void *context, frame_record *record, failure *why) {
    (void)why;
    journal *self = context;
    self->recorded_ms[self->count] = rig_now_ms(self->network);
    EXPECT(self, record->frame == self->count && self->count < FRAMES);
    EXPECT(self, !record->wrong && record->reason.cause != CAUSE_TIMEOUT);
    if (record->reason.cause == CAUSE_NONE)
        EXPECT(self, self->arrived[record->frame] && record->latency_ms >= 0 &&
                         record->latency_ms < HANG_MS);
    self->rows[self->count++] = *record;
    free(record);
    return true;
}

static bool flush(void *context, failure *why) {
    (void)why;
    journal *self = context;
    self->flushed = self->count;
    return true;
}

static void mend_all(rig *network) {
    for (size_t i = 0; i < rig_directory(network)->node_count; i++) {
        rig_start(network, i);
        rig_pause(network, i, false);
        for (size_t j = 0; j < i; j++)
            rig_cut(network, i, j, false);
    }
}

static void make_fault(rig *network, random_stream *luck, size_t victim) {
    uint32_t count = (uint32_t)rig_directory(network)->node_count;
    size_t node = victim == ANY_NODE ? random_below(luck, count) : victim;
    unsigned kind = random_below(luck, 8);
    if (kind < 2)
        rig_kill(network, node);
    if (kind == 1 || kind == 2)
        rig_start(network, node);
    if (kind == 3 || kind == 4)
        rig_pause(network, node, kind == 3);
    if (kind == 5)
        rig_cut(network, node, random_below(luck, count), true);
    if (kind > 5)
        mend_all(network);
}

typedef struct {
    size_t victim;
    bool paced, changes;
} trial;

static void make_change(rig *network, random_stream *luck) {
    node_session *source = rig_session(network, 0);
    char *change = string_format("{set: {nodes.r1.to.dst.delay_ms: %u}}", random_below(luck, 20));
    uint64_t frame;
    failure why; // no run may be under way
    if (source)
        node_session_change(source, change, &frame, &why);
    free(change);
}

static void expect_same_changes(const journal *self) {
    timeline *source = rig_timeline(self->network, 0);
    for (size_t node = 1; node < rig_directory(self->network)->node_count; node++) {
        timeline *other = rig_timeline(self->network, node);
        EXPECT(self, timeline_change_count(other) == timeline_change_count(source));
        for (size_t i = 0; i < timeline_change_count(source); i++) {
            uint64_t frames[2];
            const char *change = timeline_change(source, i, &frames[0]);
            EXPECT(self, strcmp(change, timeline_change(other, i, &frames[1])) == 0 &&
                             frames[0] == frames[1]);
        }
    }
}

static void play(journal *self, const trial *rules) {
    random_stream luck = {.key = self->seed};
    rig *network = self->network;
    uint32_t mean_gap_ms = 10U << random_below(&luck, 4);
    mend_all(network);
    while (!rig_is_finished(network)) {
        int64_t now = rig_now_ms(network);
        EXPECT(self, now < HANG_MS);
        if (now < FAULTS_END_MS && random_below(&luck, mean_gap_ms) == 0)
            make_fault(network, &luck, rules->victim);
        if (rules->changes && now < FAULTS_END_MS && random_below(&luck, 50) == 0)
            make_change(network, &luck);
        if (now == FAULTS_END_MS)
            mend_all(network);
        if (rules->changes && now == FAULTS_END_MS + RECOVERY_MS)
            expect_same_changes(self);
        rig_step(network);
    }
}

static void judge(const journal *self, const trial *rules) {
    EXPECT(self, self->count == FRAMES && self->flushed == FRAMES);
    const node_directory *names = rig_directory(self->network);
    for (const frame_record *row = self->rows; row < self->rows + FRAMES; row++) {
        if (row->reason.cause == CAUSE_NONE)
            continue;
        EXPECT(self, self->recorded_ms[row->frame] < FAULTS_END_MS + RECOVERY_MS);
        if (rules->victim != ANY_NODE && names->nodes[rules->victim].role == ROLE_RELAY)
            EXPECT(self, row->reason.cause == CAUSE_RELAY_DOWN &&
                             strcmp(row->reason.blamed, names->nodes[rules->victim].name) == 0);
        if (rules->paced)
            EXPECT(self, fabs(row->scheduled_ms - (double)row->frame * 1000 / 30) < 0.01);
    }
}

static void run_schedules(const char *const *settings, trial rules) {
    rig *network = rig_create(small_network, settings);
    const topology *first = timeline_at(rig_timeline(network, 0), 0);
    rules.paced = first->traffic.frames_per_second > 0;
    topology_release(first);
    size_t outages = 0;
    for (uint64_t seed = 0; seed < SCHEDULES; seed++) {
        journal self = {.network = network, .seed = seed};
        self.records = (result_sink){&self, &self.columns, begin, deliver, add, .flush = flush};
        rig_reset(network, seed, &self.records);
        play(&self, &rules);
        judge(&self, &rules);
        for (size_t i = 0; i < FRAMES; i++)
            outages += self.rows[i].reason.cause != CAUSE_NONE;
        rig_reset(network, 0, NULL);
        columns_clear(&self.columns);
    }
    assert_true(outages > SCHEDULES / 4); // the faults did bite
    rig_destroy(network);
}

static void a_failing_relay_is_the_only_one_blamed(void **state) {
    (void)state;
    run_schedules(fault_networks[0].settings, (trial){.victim = 1});
}

static void every_network_survives_any_fault(void **state) {
    (void)state;
    for (size_t i = 0; i < fault_network_count; i++)
        run_schedules(fault_networks[i].settings,
                      (trial){.victim = ANY_NODE, .changes = fault_networks[i].changes});
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failing_relay_is_the_only_one_blamed),
        cmocka_unit_test(every_network_survives_any_fault),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
