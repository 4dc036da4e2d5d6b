#include "base/memory.h"
#include "radio/channel/channel.h"
#include "support/testing.h"

static snr_trace *read_text(const char *text, failure *why) {
    char *path = scratch_file("trace.csv", text);
    snr_trace *trace = snr_trace_read(path, why);
    free(path);
    return trace;
}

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
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        failure why = {0};
        snr_trace *trace = read_text(forms[i], &why);
        assert_string_equal(why.message, "");
        assert_non_null(trace);
        assert_int_equal(trace->count, 3);
        assert_memory_equal(trace->snr_db, ((double[]){2.5, -1.25, 10}), 3 * sizeof(double));
        snr_trace_destroy(trace);
    }
}

static void wrong_and_ambiguous_traces_are_refused(void **unused) {
    (void)unused;
    const char *const cases[][2] = {
        {"", "trace.csv:1: the trace is empty"},
        {"snr_db\n\n", "trace.csv:2: the trace is empty"},
        {"1\n2,5\n", "trace.csv:2: '2,5' may be several columns or have a decimal comma"},
        {"frame,snr_db\n0,2,5\n", "trace.csv:2: 3 cells under a header of 2"},
        {"frame,snr_db\n0,1\n1,\n", "trace.csv:3: the snr_db cell is empty"},
        {"frame,snr_db\n0,1\n\n1,NaN\n", "trace.csv:4: 'NaN' is not an SNR"},
        {"frame,snr_db,note\n0,1,\"open\n1,2,\n", "trace.csv:2: a quotation mark is not closed"},
        {"snr_db\n#N/A\n1\n", "trace.csv:2: '#N/A' is not an SNR"},
        {"snr_db\nlost\n1\n", "trace.csv:2: 'lost' is not an SNR"},
        {"snr_db\n2500\n", "trace.csv:2: 2500 dB is out of range"},
        {"ebn0_db\n2\n", "trace.csv:1: no column is named snr_db"},
        {"snr_db,SNR\n1,2\n", "trace.csv:1: 2 columns are named snr_db"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        failure why = {0};
        assert_null(read_text(cases[i][0], &why));
        assert_int_equal(why.status, STATUS_BAD_INPUT);
        assert_contains(why.message, cases[i][1]);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(saved_forms_read_as_the_clean_one),
        cmocka_unit_test(wrong_and_ambiguous_traces_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
