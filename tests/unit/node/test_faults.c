// Seeded schedules of kills, stops, cuts, deaths that never end and slow disks, on the real roles
// in virtual time.
//
//   test_faults [COUNT [FIRST]]   plays COUNT schedules, numbered from FIRST
//
// A schedule's number picks its network and all that happens in it, so one can be played alone.
#include "base/memory.h"
#include "base/numeric/random.h"
#include "support/fault_journal.h"
#include "support/networks.h"
#include "support/testing.h"

#include <math.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
enum { DEFAULT_SCHEDULES = 200 };
#else
enum { DEFAULT_SCHEDULES = 1500 };
#endif
enum {
    FAULTS_END_MS = 700,
    RECOVERY_MS = 250,                  // after which every frame must arrive again
    RETURN_MS = FAULT_TIMEOUT_MS + 500, // for which the recorder may take an absence on itself
    IDLE_END_MS = 2500,                 // of a run that cannot end by itself
    PROMPT_MS = 20,
    ANY_NODE = RIG_MAX_NODES,
    NO_VICTIM,
};

static uint64_t schedule_count = DEFAULT_SCHEDULES, first_schedule;

typedef struct {
    fault_journal rows;
    rig *network;
    const node_directory *names;
    random_stream luck;
    bool paced, changes, slow_disk;
    size_t victim;    // the one node that has faults, ANY_NODE or NO_VICTIM
    size_t doomed;    // the node that dies for good, or NO_VICTIM
    int64_t death_ms; // when it does
    // What has happened.
    bool cut[RIG_MAX_NODES][RIG_MAX_NODES];
    bool troubled[FAULT_LONGEST_MS][RIG_MAX_NODES]; // dead, stopped, or one end of a cut
    int64_t start_ms;                               // when the first frame left
    bool recorder_knows_source;
    bool relays_were_cut; // from each other, so that either may be named
} schedule;

static bool is_gone(const schedule *self, size_t node) {
    return node == self->doomed && rig_now_ms(self->network) >= self->death_ms;
}

static void kill_node(schedule *self, size_t node) {
    rig_kill(self->network, node);
    if (node != self->names->recorder)
        return;
    fault_journal_crash(&self->rows);
    self->recorder_knows_source = false;
}

static void start_node(schedule *self, size_t node) {
    if (!is_gone(self, node))
        rig_start(self->network, node);
}

static void cut(schedule *self, size_t one, size_t other, bool apart) {
    rig_cut(self->network, one, other, apart);
    self->cut[one][other] = self->cut[other][one] = apart && one != other;
    self->relays_were_cut |= self->cut[one][other] && self->names->nodes[one].role == ROLE_RELAY &&
                             self->names->nodes[other].role == ROLE_RELAY;
}

static void mend_all(schedule *self) {
    for (size_t i = 0; i < self->names->node_count; i++) {
        start_node(self, i);
        rig_pause(self->network, i, false);
        for (size_t j = 0; j < i; j++)
            cut(self, i, j, false);
    }
}

// When one link is cut, nothing tells which end is at fault, and the relay is the one named. So a
// lone victim of another role is cut off from all.
static void cut_off(schedule *self, size_t node) {
    uint32_t count = (uint32_t)self->names->node_count;
    size_t other = random_below(&self->luck, count);
    bool wholly = self->victim == ANY_NODE || self->names->nodes[node].role == ROLE_RELAY
                      ? other == node
                      : true;
    for (size_t i = 0; i < count; i++)
        if (wholly || i == other)
            cut(self, node, i, true);
}

static void make_fault(schedule *self) {
    size_t node = self->victim == ANY_NODE
                      ? random_below(&self->luck, (uint32_t)self->names->node_count)
                      : self->victim;
    unsigned kind = random_below(&self->luck, 8);
    if (kind < 2) {
        kill_node(self, node);
        self->troubled[rig_now_ms(self->network)][node] = true;
    }
    if (kind == 1 || kind == 2)
        start_node(self, node);
    if (kind == 3 || kind == 4)
        rig_pause(self->network, node, kind == 3);
    if (kind == 5)
        cut_off(self, node);
    if (kind > 5)
        mend_all(self);
}

static void make_change(schedule *self) {
    node_session *source = rig_session(self->network, 0);
    char *change =
        string_format("{set: {nodes.r1.to.dst.delay_ms: %u}}", random_below(&self->luck, 20));
    uint64_t frame;
    failure why; // no run may be under way
    if (source)
        node_session_change(source, change, &frame, &why);
    free(change);
}

static void expect_same_changes(const schedule *self) {
    timeline *source = rig_timeline(self->network, 0);
    for (size_t node = 1; node < self->names->node_count; node++) {
        timeline *other = rig_timeline(self->network, node);
        EXPECT(&self->rows, timeline_change_count(other) == timeline_change_count(source));
        for (size_t i = 0; i < timeline_change_count(source); i++) {
            uint64_t frames[2];
            const char *change = timeline_change(source, i, &frames[0]);
            EXPECT(&self->rows, strcmp(change, timeline_change(other, i, &frames[1])) == 0 &&
                                    frames[0] == frames[1]);
        }
    }
}

static void observe(schedule *self, int64_t now) {
    for (size_t i = 0; i < self->names->node_count; i++) {
        self->troubled[now][i] |= !rig_session(self->network, i);
        for (size_t j = 0; j < self->names->node_count; j++)
            self->troubled[now][i] |= self->cut[i][j];
    }
    // When all the others fall silent at once, the recorder cannot tell that from being cut off.
    size_t quiet = 0;
    for (size_t i = 0; i < self->names->node_count; i++)
        quiet += i != self->names->recorder && self->troubled[now][i];
    self->troubled[now][self->names->recorder] |= quiet == self->names->node_count - 1;
    const node_session *source = rig_session(self->network, 0),
                       *recorder = rig_session(self->network, self->names->recorder);
    if (!self->start_ms && source && source->emitted_until > 0)
        self->start_ms = now;
    if (recorder && node_session_promised(recorder, self->names->nodes[0].name) != NO_FRAME)
        self->recorder_knows_source = true;
}

// Without the source, only a schedule that the recorder knows of leads to the end.
static bool can_end(const schedule *self) {
    if (self->doomed == 0)
        return self->paced && self->recorder_knows_source && self->rows.count > 0 &&
               !isnan(self->rows.rows[self->rows.count - 1].scheduled_ms);
    return self->doomed != self->names->recorder;
}

static void make_trouble(schedule *self, int64_t now, uint32_t mean_gap_ms) {
    if (now == self->death_ms && self->doomed != NO_VICTIM)
        kill_node(self, self->doomed);
    // The disk has faults to the end, since they must cost nothing.
    if (self->slow_disk && random_below(&self->luck, self->rows.stalled ? 250 : 60) == 0)
        self->rows.stalled = !self->rows.stalled;
    self->rows.stalled = self->rows.stalled && now < 2 * FAULTS_END_MS;
    if (now == FAULTS_END_MS)
        mend_all(self);
    if (now >= FAULTS_END_MS)
        return;
    if (self->victim != NO_VICTIM && random_below(&self->luck, mean_gap_ms) == 0)
        make_fault(self);
    if (self->changes && random_below(&self->luck, 50) == 0)
        make_change(self);
}

static void play(schedule *self) {
    uint32_t mean_gap_ms = 10U << random_below(&self->luck, 5);
    mend_all(self);
    while (!rig_is_finished(self->network)) {
        int64_t now = rig_now_ms(self->network);
        if (!can_end(self) && now == (self->doomed == 0 ? IDLE_END_MS : self->death_ms + 1))
            return;
        EXPECT(&self->rows, now < FAULT_LONGEST_MS);
        make_trouble(self, now, mean_gap_ms);
        observe(self, now);
        if (self->changes && self->doomed == NO_VICTIM && now == FAULTS_END_MS + RECOVERY_MS)
            expect_same_changes(self);
        rig_step(self->network);
        fault_journal_write(&self->rows);
    }
}

static bool was_troubled(const schedule *self, size_t node, int64_t from_ms, int64_t until_ms) {
    for (int64_t ms = from_ms > 0 ? from_ms : 0; ms <= until_ms && ms < FAULT_LONGEST_MS; ms++)
        if (self->troubled[ms][node])
            return true;
    return false;
}

// `since_ms` is when the last frame that arrived was recorded.
static void judge_outage(const schedule *self, const frame_record *row, int64_t since_ms) {
    static const outage_cause causes[] = {[ROLE_SOURCE] = CAUSE_SOURCE_DOWN,
                                          [ROLE_RELAY] = CAUSE_RELAY_DOWN,
                                          [ROLE_DEST] = CAUSE_DEST_DOWN};
    const fault_journal *rows = &self->rows;
    const directory_node *named = node_directory_find(self->names, row->reason.blamed);
    EXPECT(rows, named && row->reason.cause == causes[named->role]);
    size_t blamed = (size_t)(named - self->names->nodes);
    int64_t recorded_ms = rows->recorded_ms[row->frame];
    if (self->paced && self->start_ms + row->scheduled_ms < since_ms) // it was sent late
        since_ms = self->start_ms + (int64_t)row->scheduled_ms;
    EXPECT(rows, was_troubled(self, blamed, since_ms - 2 * FAULT_TIMEOUT_MS, recorded_ms));
    if (self->victim != ANY_NODE)
        EXPECT(rows, blamed == self->victim || blamed == self->doomed ||
                         (self->relays_were_cut && named->role == ROLE_RELAY));
    // An unpaced run waits for the disk, so it may record a loss late.
    if (blamed != self->doomed && (self->paced || !self->slow_disk))
        EXPECT(rows, recorded_ms <
                         FAULTS_END_MS + RECOVERY_MS + (self->doomed == NO_VICTIM ? 0 : RETURN_MS));
    if (self->victim == NO_VICTIM && self->paced)
        EXPECT(rows, recorded_ms < self->start_ms + row->scheduled_ms + 3 * PROMPT_MS);
}

// Returns the number of outages.
static size_t judge(const schedule *self) {
    const fault_journal *rows = &self->rows;
    if (rig_is_finished(self->network))
        EXPECT(rows, rows->count == FAULT_FRAMES || (rows->lost_run && rows->count == 0));
    else if (self->doomed == 0 && self->recorder_knows_source)
        for (size_t frame = rows->count; frame < FAULT_FRAMES && self->victim != ANY_NODE; frame++)
            EXPECT(rows, !rows->arrived[frame]);
    size_t outages = 0;
    int64_t since_ms = 0;
    for (const frame_record *row = rows->rows + rows->first; row < rows->rows + rows->count;
         row++) {
        if (self->paced && !rows->lost_run)
            EXPECT(rows, fabs(row->scheduled_ms -
                              (double)row->frame * 1000 / FAULT_FRAMES_PER_SECOND) < 0.01);
        if (row->reason.cause != CAUSE_NONE) {
            judge_outage(self, row, since_ms);
            outages++;
            continue;
        }
        if (self->paced || !self->slow_disk)
            since_ms = rows->recorded_ms[row->frame];
        if (self->victim == NO_VICTIM && self->doomed == NO_VICTIM)
            EXPECT(rows, row->stage_ms[STAGE_QUEUE] < PROMPT_MS);
    }
    return outages;
}

// A third of the schedules have a death that never ends, and half a slow disk.
static void choose_troubles(schedule *self) {
    uint32_t count = (uint32_t)self->names->node_count, kind = random_below(&self->luck, 12);
    size_t node = random_below(&self->luck, count);
    self->victim = kind < 6 ? ANY_NODE : kind < 11 ? node : NO_VICTIM;
    self->doomed = NO_VICTIM;
    if (random_below(&self->luck, 3) == 0)
        self->doomed = random_below(&self->luck, 2) ? 0 : random_below(&self->luck, count);
    self->death_ms = 1 + random_below(&self->luck, FAULTS_END_MS + RECOVERY_MS);
    self->slow_disk = random_below(&self->luck, 2) || self->victim == NO_VICTIM;
}

static size_t run_schedule(rig *network, const fault_network *kind, uint64_t number) {
    char *label = string_format("schedule %llu (%s)", (unsigned long long)number, kind->name);
    const topology *first = timeline_at(rig_timeline(network, 0), 0);
    schedule *self = NEW(schedule);
    self->network = network;
    self->names = rig_directory(network);
    self->luck.key = random_named(number, "faults");
    self->paced = first->traffic.frames_per_second > 0;
    self->changes = kind->changes;
    topology_release(first);
    choose_troubles(self);
    fault_journal_open(&self->rows, network, label);
    rig_reset(network, number, &self->rows.records);
    play(self);
    size_t outages = judge(self);
    rig_reset(network, 0, NULL);
    columns_clear(&self->rows.columns);
    free(self);
    free(label);
    return outages;
}

static void no_frame_is_wrong_uncounted_or_blamed_on_the_wrong_node(void **state) {
    (void)state;
    size_t outages = 0;
    for (size_t i = 0; i < fault_network_count; i++) {
        rig *network = rig_create(small_network, fault_networks[i].settings);
        for (uint64_t number = first_schedule; number - first_schedule < schedule_count; number++)
            if (number % fault_network_count == i)
                outages += run_schedule(network, &fault_networks[i], number);
        rig_destroy(network);
    }
    print_message("%llu schedules, %zu outages\n", (unsigned long long)schedule_count, outages);
    assert_true(outages >= schedule_count / 4); // the faults did bite
}

int main(int count, char **words) {
    schedule_count = count > 1 ? strtoull(words[1], NULL, 10) : schedule_count;
    first_schedule = count > 2 ? strtoull(words[2], NULL, 10) : 0;
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_frame_is_wrong_uncounted_or_blamed_on_the_wrong_node),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
