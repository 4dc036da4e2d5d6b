#include "base/file.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "measure/frames_csv/frames_csv.h"
#include "measure/histogram.h"
#include "measure/interval.h"
#include "measure/tally.h"
#include "support/testing.h"

#include <math.h>

static void intervals_are_the_beta_quantiles(void **state) {
    (void)state;
    // From scipy.stats.beta.ppf.
    static const struct {
        uint64_t hits, trials;
        double low, high;
    } known[] = {
        {0, 300, 0, 0.012220975},
        {2, 1000, 0.00024230112, 0.0072058389},
        {5, 10, 0.18708603, 0.81291397},
        {1, 10000000, 2.5317808e-09, 5.5716421e-07},
        {500000, 1000000, 0.49901952, 0.50098048},
        {100, 100, 0.96378331, 1},
    };
    for (size_t i = 0; i < COUNT_OF(known); i++) {
        interval found = interval_binomial(known[i].hits, known[i].trials);
        assert_near(found.low, known[i].low, 1e-5 * known[i].low);
        assert_near(found.high, known[i].high, 1e-5 * known[i].high);
    }
}

static int ascending(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void percentiles_are_within_a_twentieth_of_a_percent(void **state) {
    (void)state;
    enum { COUNT = 10000 };
    static double values[COUNT];
    histogram *counted = histogram_create();
    assert_true(isnan(histogram_percentile(counted, 0.5)));
    for (size_t i = 0; i < COUNT; i++)
        histogram_add(counted, values[i] = pow(10, 8 * random_unit(random_at(1, i)) - 3));
    qsort(values, COUNT, sizeof *values, ascending);
    for (size_t rank = 1; rank <= COUNT; rank += 101)
        assert_near(histogram_percentile(counted, (double)rank / COUNT), values[rank - 1],
                    5e-4 * values[rank - 1]);
    json_t *listed = histogram_json(counted);
    assert_near(json_number_value(json_object_get(listed, "p999")), values[9989],
                5e-4 * values[9989]);
    json_decref(listed);
    histogram_destroy(counted);
}

static double figure(const json_t *parent, const char *key) {
    return json_number_value(json_object_get(parent, key));
}

static void goodput_counts_only_right_bytes_over_the_whole_schedule(void **state) {
    (void)state;
    tally *totals = tally_create();
    for (uint64_t frame = 0; frame < 10; frame++) {
        frame_record *record = frame_record_create(frame, 0);
        record->scheduled_ms = 100 * (double)frame;
        record->latency_ms = frame == 3 ? NAN : 2;
        record->reason = outage_reason_make(frame == 3 ? CAUSE_RELAY_FAILED : CAUSE_NONE,
                                            frame == 3 ? "r1" : "");
        record->wrong = frame == 4;
        record->data_bytes = 1000;
        tally_add(totals, record);
        free(record);
    }
    json_t *summary = tally_json(totals);
    assert_near(figure(summary, "duration_s"), 1, 1e-12);
    assert_near(figure(summary, "goodput_mbps"), 0.064, 1e-12);
    assert_near(figure(json_object_get(summary, "frames"), "delivered"), 9, 0);
    assert_near(figure(json_object_get(summary, "frames"), "wrong"), 1, 0);
    assert_near(figure(json_object_get(summary, "outage"), "rate"), 0.1, 1e-12);
    json_decref(summary);
    tally_destroy(totals);
}

static void count_record(void *totals, const frame_record *record) {
    tally_add(totals, record);
}

static void rows_keep_their_values_when_columns_are_added(void **state) {
    (void)state;
    char *path = scratch_path("frames.csv");
    column_list written = {0}, read = {0};
    failure why;
    frames_csv *rows = frames_csv_open(path, &written, &why);
    assert_non_null(rows);
    for (uint64_t frame = 0; frame < 6; frame++) {
        columns_add(&written, frame < 4 ? "first" : "second");
        frame_record *record = frame_record_create(frame, written.count);
        for (size_t i = 0; i < written.count; i++)
            record->figures[i] = 0.25;
        assert_true(frames_csv_add(rows, record, &why));
        free(record);
    }
    assert_true(frames_csv_flush(rows, &why));
    frames_csv_close(rows);
    tally *totals = tally_create();
    assert_true(frames_csv_read(path, &read, count_record, totals, &why));
    assert_near(tally_figure(totals, columns_find(&read, "first")).sum, 1.5, 0);
    assert_int_equal(tally_figure(totals, columns_find(&read, "second")).known, 2);
    tally_destroy(totals);
    columns_clear(&written);
    columns_clear(&read);
    free(path);
}

static void stored_records_of_version_1_give_their_summary(void **state) {
    (void)state;
    column_list columns = {0};
    tally *totals = tally_create();
    failure why;
    assert_true(frames_csv_read(SOURCE_DIR "/tests/samples/results-v1/frames.csv", &columns,
                                count_record, totals, &why));
    json_t *found = tally_json(totals);
    json_t *stored = json_load_file(SOURCE_DIR "/tests/samples/results-v1/summary.json", 0, NULL);
    assert_true(json_equal(json_object_get(found, "frames"), json_object_get(stored, "frames")));
    assert_near(figure(found, "goodput_mbps"), figure(stored, "goodput_mbps"), 1e-5);
    assert_near(figure(json_object_get(found, "latency_ms"), "p50"),
                figure(json_object_get(stored, "latency_ms"), "p50"), 1e-5);
    json_decref(found);
    json_decref(stored);
    tally_destroy(totals);
    columns_clear(&columns);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(intervals_are_the_beta_quantiles),
        cmocka_unit_test(percentiles_are_within_a_twentieth_of_a_percent),
        cmocka_unit_test(goodput_counts_only_right_bytes_over_the_whole_schedule),
        cmocka_unit_test(rows_keep_their_values_when_columns_are_added),
        cmocka_unit_test(stored_records_of_version_1_give_their_summary),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
