#include "fuzz/fuzz.h"
#include "radio/channel/channel.h"
#include "support/testing.h"

#include <math.h>
#include <stdlib.h>

static bool run(const uint8_t *bytes, size_t size) {
    char *text = fuzz_text("fuzz.csv", bytes, size);
    if (!text)
        return false;
    failure why;
    snr_trace *trace = snr_trace_parse("fuzz.csv", text, &why);
    free(text);
    if (!trace)
        return fuzz_refused(&why, "fuzz.csv");
    assert_true(trace->count > 0);
    for (uint64_t frame = 0; frame <= trace->count; frame++) {
        channel_state channel = channel_state_at(&(radio_model){.trace = trace}, 1, frame);
        assert_true(isfinite(channel_amplitude(channel)));
    }
    snr_trace_destroy(trace);
    return true;
}

const fuzz_target fuzz_trace = {"trace", run, "tests/fuzz/seeds/*.csv"};
