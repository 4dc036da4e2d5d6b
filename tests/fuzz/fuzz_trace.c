#include "base/memory.h"
#include "fuzz/fuzz.h"
#include "radio/channel/trace/trace.h"
#include "support/testing.h"

#include <math.h>

enum { MOST_FRAMES = 1000 };

static bool read_with(const char *text, const trace_options *options) {
    failure why;
    snr_log *log = snr_log_parse("fuzz.csv", text, options, &why);
    if (!log)
        return fuzz_refused(&why, "fuzz.csv");
    for (size_t i = 0; log->seconds && i < log->count; i++)
        assert_true(log->seconds[i] <= log->seconds[i + 1] + log->rounding_s);
    double span_s = log->seconds ? log->seconds[log->count] : 0;
    snr_trace *trace = snr_log_frames(log, MOST_FRAMES / fmax(span_s, 1), &why);
    assert_non_null(trace);
    assert_true(trace->count > 0);
    for (uint64_t frame = 0; frame <= trace->count; frame++) {
        channel_state channel = channel_state_at(&(radio_model){.trace = trace}, 1, frame);
        assert_true(fabs(channel.snr_db) <= CHANNEL_SNR_LIMIT_DB);
    }
    snr_trace_destroy(trace);
    snr_log_destroy(log);
    return true;
}

static bool run(const uint8_t *bytes, size_t size) {
    static const trace_options ways[] = {
        {0},
        {.time = "1", .missing = MISSING_HOLD},
        {.column = "2", .missing = MISSING_SKIP},
        {.column = "sinr", .where = {{"node", "r1"}}, .where_count = 1, .missing = MISSING_OUTAGE},
    };
    char *text = fuzz_text("fuzz.csv", bytes, size);
    bool accepted = false;
    for (size_t i = 0; text && i < COUNT_OF(ways); i++)
        accepted |= read_with(text, &ways[i]);
    free(text);
    return accepted;
}

const fuzz_target fuzz_trace = {"trace", run, "tests/fuzz/seeds/*.csv"};
