#include "base/memory.h"
#include "radio/channel/trace/trace.h"
#include "support/testing.h"

#include <stdio.h>
#include <string.h>

static snr_log *parse(const char *text, trace_options options, failure *why) {
    return snr_log_parse("trace.csv", text, &options, why);
}

static snr_log *read_text(const char *text, failure *why) {
    char *path = scratch_file("trace.csv", text);
    snr_log *log = snr_log_read(path, &(trace_options){0}, why);
    free(path);
    return log;
}

// `values` is the SNR of each frame. `warning` is part of the only one, or NULL for none.
static void expect(const char *text, trace_options options, double frames_per_second,
                   const char *values, const char *warning) {
    failure why = {0};
    snr_log *log = parse(text, options, &why);
    assert_string_equal(why.message, "");
    assert_non_null(log);
    snr_trace *trace = snr_log_frames(log, frames_per_second, &why);
    assert_non_null(trace);
    char found[500] = "";
    for (size_t i = 0; i < trace->count; i++)
        snprintf(found + strlen(found), sizeof found - strlen(found), "%s%g", i ? " " : "",
                 trace->snr_db[i]);
    assert_string_equal(found, values);
    if (!warning)
        assert_string_equal(log->warning_count ? log->warnings[0] : "", "");
    assert_int_equal(log->warning_count, warning != NULL);
    if (warning)
        assert_contains(log->warnings[0], warning);
    snr_trace_destroy(trace);
    snr_log_destroy(log);
}

static void expect_refusal(const char *text, trace_options options, const char *message) {
    failure why = {0};
    assert_null(parse(text, options, &why));
    assert_int_equal(why.status, STATUS_BAD_INPUT);
    assert_contains(why.message, message);
}

#define WITH(...) ((trace_options){__VA_ARGS__})
#define PLAIN WITH(0)

static void saved_forms_read_as_the_clean_one(void **unused) {
    (void)unused;
    const char *const forms[] = {
        "2.5\n-1.25\n10\n",
        "2.5,\n-1.25,\n10,\n",
        "# measured on the roof\nsnr_db\n2.5 dB\n\u22121.25\n1e1",
        "frame,snr_db\n0,2.5\n1,-1.25\n2,10\n",
        "\ufeffSNR of a link;;\r\n;;\r\nFrame;SNR_dB;\r\n0;2,5;\r\n;;\r\n1;-1,25;\r\n2;10;",
        "SNR\n\nframe;SNR (dB)\n0;2,5\n1;-1,25\n2;10\n",
        "2026\nframe;snr_db\n0;2,5\n1;-1,25\n2;10\n",
        "sep=;\nsnr_db;note\n2,5;\"rain; wind\"\n-1,25;\"two\nlines\"\n10;\n",
        "\"frame\",\"snr_db\"\n\"0\",\"2,5\"\n\"1\",\"-1,25\"\n\"2\",\"10\"\n",
        "time\tsnr_db\tplace\n10:00\t2,5\tZ\xfcrich\n10:01\t-1,25\n10:02\t10\n",
        "snr_db\n2,5\n-1,25\n10\n",
        "# frame,snr_db\n0,2.5\n1,-1.25\n2,10\n",
        "frame   snr_db\n   0      2.5\n   1    -1.25\n   2       10\n",
        "time,SINR(dB)\n0,2.5\n1,-1.25\n2,10\n",
        "SINR log;;\n\ntime;rsrp;dl_snr\n0;-80;2,5\n1000;-81;-1,25\n2000;-80;10\n",
        "# time snr_db\n0 2.5\n1 -1.25\n2 10\n",
        "time snr\n2024-01-01 10:00:00 2.5\n2024-01-01 10:00:01 -1.25\n2024-01-01 10:00:02 10\n",
        "t (s) SNR (dB)\n0 2.5\n1 -1.25\n2 10\n",
        "t,rsSinr,snr_linear\ns,dB,\n0,2.5,2\n1,-1.25,1\nt,rsSinr,snr_linear\n2,10,10\n",
        "dl_snr,snr\n0,2.5\n0,-1.25\n0,10\n",
        "# roof snr\n2.5\n-1.25\n10\n\"\"\n\n",
        "kind,snr_db\nmean,2.5\nmean,-1.25\nmean,10\n",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        failure why = {0};
        snr_log *trace = read_text(forms[i], &why);
        assert_string_equal(why.message, "");
        assert_non_null(trace);
        assert_int_equal(trace->count, 3);
        assert_memory_equal(trace->snr_db, ((double[]){2.5, -1.25, 10}), 3 * sizeof(double));
        snr_log_destroy(trace);
    }
}

static void wrong_and_ambiguous_traces_are_refused(void **unused) {
    (void)unused;
    const char *const cases[][2] = {
        {"", "trace.csv:1: the trace is empty"},
        {"snr_db\n\n", "trace.csv:2: the trace is empty"},
        {"1\n2,5\n", "trace.csv:2: '2,5' may be several columns or have a decimal comma"},
        {"frame,snr_db\n0,2,5\n", "trace.csv:2: 3 cells under a header of 2"},
        {"frame,snr_db\n0,1\n1,\n", "trace.csv:3: the SNR's cell is empty"},
        {"frame,snr_db\n0,1\n\n1,NaN\n", "trace.csv:4: 'NaN' is not an SNR"},
        {"frame,snr_db,note\n0,1,\"open\n1,2,\n", "trace.csv:2: a quotation mark is not closed"},
        {"snr_db\n#N/A\n1\n", "trace.csv:2: '#N/A' is not an SNR"},
        {"snr_db\nlost\n1\n", "trace.csv:2: 'lost' is not an SNR"},
        {"snr_db\n2500\n", "trace.csv:2: 2500 dB is out of range"},
        {"ebn0_db\n2\n", "trace.csv:1: no column is named snr_db"},
        {"snr_db,SNR\n1,2\n", "trace.csv:1: 2 columns hold an SNR (snr_db, SNR)"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why = {0};
        assert_null(read_text(cases[i][0], &why));
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        assert_contains(why.message, cases[i][1]);
    }
}

static void a_column_is_picked_by_name_or_number(void **unused) {
    (void)unused;
    const char *two = "frame,link.a.b.snr_db,link.a.c.snr_db\n0,1,5\n1,2,6\n";
    expect_refusal(two, PLAIN, "column: link.a.b.snr_db}");
    expect(two, WITH(.column = "link.a.c.snr_db"), 0, "5 6", NULL);
    expect(two, WITH(.column = "2"), 0, "1 2", NULL);
    expect_refusal(two, WITH(.column = "x"), "the columns are: frame, link.a.b.snr_db, link");
    expect_refusal("t,level\n0,1\n", PLAIN, "column: NAME}'. The columns are: t, level");
    expect("t Level\n0 1\n1 2\n", WITH(.column = "level"), 0, "1 2", NULL);
    expect_refusal("0 1.5\n1 2.5\n", PLAIN, "column: 2}");
    expect("0 1.5\n2 2.5\n", WITH(.column = "2", .time = "1"), 1, "1.5 1.5 2.5 2.5", NULL);
    expect(",0\n0,7.0\n1,8.0\n", WITH(.column = "2"), 0, "7 8", NULL);
}

static void missing_samples_follow_the_policy(void **unused) {
    (void)unused;
    const char *const gaps[] = {"t,SNR\n0,1\n1,-\n2,3\n", "snr_db\n1\n\"\"\n3\n", "1\nnan\n3\n",
                                "t;snr\n0;1\n1;\n2;3\n", "snr_db\n1\n2147483647\n3\n"};
    for (size_t i = 0; i < COUNT_OF(gaps); i++) {
        expect_refusal(gaps[i], PLAIN, "missing: hold");
        expect_refusal(gaps[i], PLAIN, i == 2 ? "trace.csv:2: " : "trace.csv:3: ");
        expect(gaps[i], WITH(.missing = MISSING_HOLD), 0, "1 1 3", NULL);
        expect(gaps[i], WITH(.missing = MISSING_SKIP), 0, "1 3", NULL);
        expect(gaps[i], WITH(.missing = MISSING_OUTAGE), 0, "1 -200 3", NULL);
    }
    expect("t,sinr\n0,-\n1,4\n2,-\n", WITH(.missing = MISSING_HOLD), 0, "4 4 4", NULL);
    expect_refusal("snr\n-\n-\n", WITH(.missing = MISSING_OUTAGE), "missing in all 2 rows");
    expect_refusal("snr\n1\n2.5.1\n", WITH(.missing = MISSING_HOLD), "'2.5.1' is not an SNR");
}

static void doubtful_rows_get_a_warning(void **unused) {
    (void)unused;
    expect("snr_db\n1\n\n3\n", PLAIN, 0, "1 3", "trace.csv:3: this empty line");
    expect("0\n7.0\n8.0\n", PLAIN, 0, "0 7 8", "trace.csv:1: this 0");
    expect("0\n7\n8.5\n", PLAIN, 0, "0 7 8.5", NULL);
    expect("run,snr_db\na,1\nb,2\n\nTotal,3000\nMean:,\n", PLAIN, 0, "1 2",
           "trace.csv:5: left out");
    const char *links = "t,node,snr_db\n0,r1,10\n0,dst,1\n1,r1,11\n1,dst,2\n";
    expect(links, WITH(.ignores_time = true), 0, "10 1 11 2", "where: {node: r1}");
    expect(links, WITH(.where = {{"node", "r1"}}, .where_count = 1), 0, "10 11", NULL);
    expect(links, WITH(.where = {{"NODE", "dst"}, {"t", "1.0"}}, .where_count = 2), 0, "2", NULL);
    expect_refusal(links, WITH(.where = {{"node", "r2"}}, .where_count = 1), "'node: dst'");
    expect("who,snr\nx,1\ny,2\nx,3\ny,4\n", PLAIN, 0, "1 2 3 4", "where: {who: x}");
    expect("state,snr\nx,1\nx,2\ny,3\nx,4\n", PLAIN, 0, "1 2 3 4", NULL);
}

static void frames_follow_the_time_stamps(void **unused) {
    (void)unused;
    const char *uneven = "time_s,snr_db\n0,10\n0.1,-5\n0.2,9\n0.5,8\n";
    expect(uneven, PLAIN, 10, "10 -5 9 8", "trace.csv:5: the times in 'time_s' are uneven");
    expect(uneven, WITH(.time = "time_s"), 10, "10 -5 9 9 9 8", NULL);
    expect(uneven, WITH(.time = "time_s"), 5, "10 9 9", NULL);
    expect("t,snr\n0,1\n0,2\n1,3\n", WITH(.time = "t"), 2, "1 2 3 3", NULL);
    expect("t,snr\n0,1\n1,2\n0,3\n2,4\n", WITH(.time = "t"), 2, "1 1 2 3 4 4",
           "trace.csv:4: the time goes");
    expect("t,snr\n0,1\n1,-\n2,3\n3,4\n", WITH(.time = "t", .missing = MISSING_SKIP), 1, "1 1 3 4",
           NULL);
    expect("t,snr\n0,1\n2000,2\n", WITH(.time = "t", .time_unit_s = 1e-3), 1, "1 1 2 2", NULL);
    expect("t,snr\n1700000000.1,1\n1700000000.2,2\n1700000000.3,3\n1700000000.4,4\n",
           WITH(.time = "t"), 10, "1 2 3 4", NULL);
    const char *const two_seconds_apart[][3] = {
        {"t", "2019.12.16_13.40.59", "2019.12.16_13.41.01"},
        {"t", "2024-02-29 23:59:59", "2024-03-01 00:00:01"},
        {"t", "2024-03-31T01:59:59.25+01:00", "2024-03-31T03:00:01.250+0200"},
        {"t", "2024-03-31T01:59:59Z", "2024-03-30T21:00:01-05"},
        {"t", "2024/1/5 11:59:59 AM", "2024/1/5 12:00:01 PM"},
        {"t", "20241231235959", "20250101000001"},
        {"t", "20241231T235959", "2025-Jan-01-00-00-01"},
        {"t (days)", "45322.4166666667", "45322.4166898148"},
        {"t", "23:59:59", "00:00:01"},
        {"t", "500ms", "2.5 s"},
        {"Time (ms)", "1700000000000", "1700000002000"},
    };
    for (size_t i = 0; i < COUNT_OF(two_seconds_apart); i++) {
        const char *const *row = two_seconds_apart[i];
        char *text = string_format("%s,snr_db\n%s,1\n%s,2\n", row[0], row[1], row[2]);
        expect(text, WITH(.time = row[0]), 1, "1 1 2 2", NULL);
        free(text);
    }
    const char *const refused[][2] = {
        {"t,snr\n01/02/2024 10:00,1\n", "trace.csv:2: '01/02/2024 10:00' is not a time"},
        {"t,snr\n2023-02-29 10:00,1\n", "is not a time"},
        {"t,snr\n1700000000000,1\n", "time_unit: ms"},
        {"t,snr\n5,1\n6,1\n1,1\n", "trace.csv:4: the time goes back by 5 s"},
        {"t,snr\n45322.4166666667,1\n45322.4166898148,1\n", "time_unit: days"},
        {"t,snr\n5,1\n5,2\n", "the same time"},
        {"u,snr\n5,1\n", "'time' names no column"},
    };
    for (size_t i = 0; i < COUNT_OF(refused); i++)
        expect_refusal(refused[i][0], WITH(.time = "t"), refused[i][1]);
    failure why;
    snr_log *years = parse("t,snr\n0,1\n1e9,2\n", WITH(.time = "t"), &why);
    assert_null(snr_log_frames(years, 1, &why));
    assert_contains(why.message, "more than the limit of 10000000 frames");
    snr_log_destroy(years);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_forms_read_as_the_clean_one),
        cmocka_unit_test(wrong_and_ambiguous_traces_are_refused),
        cmocka_unit_test(a_column_is_picked_by_name_or_number),
        cmocka_unit_test(missing_samples_follow_the_policy),
        cmocka_unit_test(doubtful_rows_get_a_warning),
        cmocka_unit_test(frames_follow_the_time_stamps),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
