#include "base/file.h"
#include "base/memory.h"
#include "network/timeline/change.h"
#include "support/networks.h"
#include "support/testing.h"

#include <pthread.h>

static const char second_relay[] =
    "{set: {nodes.r2: {role: relay, helps: src, layer: E, to: {dst: {digital: true}}},"
    " nodes.src.to.r2.snr_db: 4}}";

static double snr_at(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    double snr_db = link_named(network, "src", "dst")->radio.snr_db;
    topology_release(network);
    return snr_db;
}

static char *canonical_at(timeline *history, uint64_t frame) {
    const topology *network = timeline_at(history, frame);
    char *text = topology_canonical(network);
    topology_release(network);
    return text;
}

static void expect_same_state(timeline *one, timeline *other, uint64_t frame) {
    char *a = canonical_at(one, frame), *b = canonical_at(other, frame);
    assert_string_equal(a, b);
    free(a);
    free(b);
}

static void add(timeline *history, uint64_t frame, const char *change) {
    failure why;
    if (!timeline_add_change(history, frame, change, true, &why))
        fail_msg("%s", why.message);
}

static void live_changes_follow_the_events_of_their_frame(void **state) {
    (void)state;
    timeline *history = network_load(
        small_network, SETTINGS("events=[{frame: 20, set: {nodes.src.to.dst.snr_db: 2}},"
                                " {frame: 10, set: {nodes.src.to.dst.snr_db: 1}}]"));
    add(history, 10, "{set: {nodes.src.to.dst.snr_db: 5}}");
    assert_near(snr_at(history, 9), 2.55, 0);
    assert_near(snr_at(history, 10), 5, 0);
    assert_near(snr_at(history, UINT64_MAX), 2, 0);
    assert_int_equal(timeline_next_change(history, 10), 20);
    assert_int_equal(timeline_next_change(history, 20), UINT64_MAX);
    uint64_t frame;
    assert_int_equal(timeline_change_count(history), 1);
    assert_contains(timeline_change(history, 0, &frame), "snr_db: 5");
    assert_int_equal(frame, 10);
    timeline_clear_changes(history);
    assert_near(snr_at(history, 10), 1, 0);
    timeline_destroy(history);
}

static void times_follow_a_changing_pace(void **state) {
    (void)state;
    timeline *history =
        network_load(small_network, SETTINGS("traffic.frames_per_second=100",
                                             "events=[{at_s: 3, set: {nodes.r1.down: false}},"
                                             " {frame: 200, set: {traffic.frames_per_second: 10}},"
                                             " {at_s: 1.1, set: {nodes.r1.down: true}}]"));
    assert_int_equal(timeline_next_change(history, 0), 110);
    assert_int_equal(timeline_next_change(history, 200), 210);
    timeline_destroy(history);
}

static void a_refused_change_alters_nothing(void **state) {
    (void)state;
    const char *const *settings = SETTINGS("events=[{frame: 50, set: {nodes.r1.down: true}}]");
    timeline *history = network_load(small_network, settings);
    timeline *untouched = network_load(small_network, settings);
    const char *cases[][2] = {
        {"{set: {seed: 2}}", "the seed cannot change"},
        {"{set: {codes.main.seed: 2}}", "a code that is in use"},
        {"{set: {nodes.d: {role: dest}, nodes.src.to.d.snr_db: 3}}", "the destinations"},
        {"{set: {traffic.input: /a, traffic.output: /b}}", "the kind of traffic"},
        {"{set: {nodes.src.to.dst.snr_db: high}}", "not 'high'"},
        {"{unset: [nodes.r1]}", "r1"}, // the later event needs it
        {"{set: {events: []}}", "events"},
        {"{sett: {}}", "did you mean 'set'"},
        {"{set: ", "not valid YAML"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why;
        assert_false(timeline_add_change(history, 5, cases[i][0], true, &why));
        assert_contains(why.message, cases[i][1]);
        assert_int_equal(timeline_change_count(history), 0);
        expect_same_state(history, untouched, 5);
        expect_same_state(history, untouched, 50);
    }
    timeline_destroy(untouched);
    timeline_destroy(history);
}

static void a_broken_state_gives_way_to_the_one_before(void **state) {
    (void)state;
    timeline *history = network_load(small_network, NULL);
    failure why;
    add(history, 1, "{set: {nodes.src.to.dst.snr_db: 1}}");
    assert_true(timeline_add_change(
        history, 2, "{set: {nodes.src.to.dst.snr_db: 2, nodes.r1.helps: nobody}}", false, &why));
    assert_true(timeline_add_change(history, 3, "{set: {nodes.r1.helps: src}}", false, &why));
    assert_near(snr_at(history, 2), 1, 0);
    assert_near(snr_at(history, 3), 2, 0);
    timeline_destroy(history);
}

static void an_edited_file_becomes_a_change(void **state) {
    (void)state;
    timeline *running = network_load(small_network, SETTINGS("nodes.dst.address=lab:7000"));
    timeline *edited = network_load(small_network, SETTINGS("nodes.src.to.dst.esn0_db=1"));
    add(edited, 0, second_relay);
    add(edited, 0, "{unset: nodes.r1}");
    const topology *present = timeline_at(running, 7), *wanted = timeline_at(edited, 0);
    document *difference = change_between(present->tree, wanted->tree);
    char *change = document_format(difference, true);
    add(running, 7, change);
    expect_same_state(running, edited, 7);
    add(edited, 8, change);
    expect_same_state(running, edited, 8);
    const topology *reached = timeline_at(running, 7);
    assert_string_equal(node_named(reached, "dst")->address.host, "lab");
    topology_release(reached);
    topology_release(wanted);
    topology_release(present);
    document_destroy(difference);
    free(change);
    timeline_destroy(edited);
    timeline_destroy(running);
}

static void the_formatted_file_repeats_the_run_elsewhere(void **state) {
    (void)state;
    char *trace = scratch_file("walk.csv", "snr_db\n1\n2\n");
    char *text = string_format(
        "%sevents: [{frame: 3, set: {nodes.src.to.dst: {trace: walk.csv}}}]\n", small_network);
    char *path = scratch_file("net.yaml", text);
    failure why;
    timeline *history = timeline_load(path, SETTINGS("seed=9"), 1, &why);
    assert_non_null(history);
    add(history, 3, second_relay);
    add(history, 4, "{}");
    char *formatted = timeline_format(history);
    assert_contains(formatted, trace);
    timeline *repeated = network_load(formatted, NULL);
    for (uint64_t frame = 2; frame < 5; frame++)
        expect_same_state(history, repeated, frame);
    timeline_destroy(repeated);
    timeline_destroy(history);
    free(formatted);
    free(path);
    free(text);
    free(trace);
}

static void setting_a_file_sends_all_of_it(void **state) {
    (void)state;
    const topology *network = network_with(SETTINGS("traffic.input=[a] #1", "traffic.output=b"));
    char *input = path_resolve(NULL, "[a] #1");
    assert_int_equal(network->traffic.kind, TRAFFIC_FILE);
    assert_int_equal(network->traffic.frames, 0);
    assert_string_equal(network->traffic.input, input);
    assert_int_equal(network->warning_count, 0);
    free(input);
}

enum { STEPS = 100 };

// Returns NULL when every state was the right one.
static void *walk(void *history) {
    for (uint64_t step = 0; step < 3 * (uint64_t)STEPS; step++) {
        uint64_t frame = step * 37 % STEPS;
        if (snr_at(history, frame) != (double)frame)
            return history;
    }
    return NULL;
}

static void threads_reach_more_states_than_are_kept(void **state) {
    (void)state;
    timeline *history = network_load(small_network, NULL);
    const topology *first = timeline_at(history, 0);
    for (int frame = 0; frame < STEPS; frame++) {
        char *change = string_format("{set: {nodes.src.to.dst.snr_db: %d}}", frame);
        add(history, (uint64_t)frame, change);
        free(change);
    }
    pthread_t other;
    void *wrong;
    assert_int_equal(pthread_create(&other, NULL, walk, history), 0);
    assert_null(walk(history));
    pthread_join(other, &wrong);
    assert_null(wrong);
    const topology *last = timeline_at(history, STEPS);
    assert_ptr_equal(last->nodes[0].code, first->nodes[0].code);
    topology_release(last);
    topology_release(first);
    timeline_destroy(history);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(live_changes_follow_the_events_of_their_frame),
        cmocka_unit_test(times_follow_a_changing_pace),
        cmocka_unit_test(a_refused_change_alters_nothing),
        cmocka_unit_test(a_broken_state_gives_way_to_the_one_before),
        cmocka_unit_test(an_edited_file_becomes_a_change),
        cmocka_unit_test(the_formatted_file_repeats_the_run_elsewhere),
        cmocka_unit_test(setting_a_file_sends_all_of_it),
        cmocka_unit_test(threads_reach_more_states_than_are_kept),
    };
    return cmocka_run_group_tests(tests, NULL, network_forget);
}
