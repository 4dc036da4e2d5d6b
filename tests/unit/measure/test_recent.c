#include "base/clock.h"
#include "dest/recorder/recent.h"
#include "support/testing.h"

#include <stdlib.h>

enum { PERIOD_MS = 10, BYTES = 1250 }; // 1 Mb/s

// Frames at a steady pace, between two times in seconds.
static void feed(recent_window *window, int from_s, int until_s, outage_cause cause) {
    for (int ms = 1000 * from_s; ms < 1000 * until_s; ms += PERIOD_MS) {
        frame_record *record = frame_record_create((uint64_t)(ms / PERIOD_MS), 0);
        record->reason.cause = cause;
        record->scheduled_ms = ms;
        record->latency_ms = 1;
        record->data_bytes = BYTES;
        recent_add(window, ms * NS_PER_MS, record);
        free(record);
    }
}

static void expect(recent_window *window, int at_ms, double seconds, uint64_t sent,
                   uint64_t outage) {
    double found;
    const tally *totals = recent_totals(window, at_ms * NS_PER_MS, &found);
    assert_near(found, seconds, 1e-9);
    assert_int_equal(tally_sent(totals), sent);
    assert_int_equal(tally_outage(totals), outage);
}

static double goodput_at(recent_window *window, int at_ms) {
    json_t *figures = recent_json(window, at_ms * NS_PER_MS);
    double goodput = json_number_value(json_object_get(figures, "goodput_mbps"));
    json_decref(figures);
    return goodput;
}

static void old_frames_leave_the_window(void **state) {
    (void)state;
    recent_window window = {0};
    feed(&window, 0, 3, CAUSE_DEST_FAILED);
    expect(&window, 3000, 3, 300, 300);
    feed(&window, 3, 6, CAUSE_NONE);
    expect(&window, 5999, 4.999, 500, 200);
    expect(&window, 6000, 4, 400, 100);
    expect(&window, 7500, 4.5, 300, 0);
    expect(&window, 1000500, 4.5, 0, 0);
    feed(&window, 1001, 1002, CAUSE_NONE);
    expect(&window, 1002000, 4, 100, 0);
    recent_clear(&window);
}

static void a_longer_step_makes_a_longer_window(void **state) {
    (void)state;
    recent_window window = {.step_ns = 6 * NS_PER_S};
    feed(&window, 0, 10, CAUSE_DEST_FAILED);
    feed(&window, 10, 29, CAUSE_NONE);
    expect(&window, 29000, 29, 2900, 1000);
    expect(&window, 31000, 25, 2300, 400);
    recent_clear(&window);
    feed(&window, 40, 50, CAUSE_NONE);
    expect(&window, 50000, 10, 1000, 0);
    recent_clear(&window);
}

static void silence_lowers_the_goodput(void **state) {
    (void)state;
    recent_window window = {0};
    feed(&window, 0, 8, CAUSE_NONE);
    assert_near(goodput_at(&window, 8000), 1, 1e-9);
    assert_near(goodput_at(&window, 10000), 0.5, 1e-9);
    assert_near(goodput_at(&window, 12000), 0, 0);
    recent_clear(&window);
}

static void the_window_knows_that_its_frames_depend_on_each_other(void **state) {
    (void)state;
    recent_window window = {.sampling.memory = 30};
    feed(&window, 0, 8, CAUSE_NONE);
    double seconds;
    proportion_estimate rate = tally_outage_rate(recent_totals(&window, 8 * NS_PER_S, &seconds));
    assert_int_equal(rate.method, METHOD_BATCH_MEANS);
    assert_near(rate.effective_frames, 400.0 / 30, 1e-9);
    recent_clear(&window);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_window_knows_that_its_frames_depend_on_each_other),
        cmocka_unit_test(old_frames_leave_the_window),
        cmocka_unit_test(a_longer_step_makes_a_longer_window),
        cmocka_unit_test(silence_lowers_the_goodput),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
