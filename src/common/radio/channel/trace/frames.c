// From a log's rows to one SNR for each frame.
#include "base/memory.h"
#include "radio/channel/trace/trace.h"

#include <math.h>

// The first frame that is due at or after this row's time.
static double first_frame(const snr_log *self, size_t row, double frames_per_second) {
    const double rounding = 1e-6;
    return fmax(0, ceil((self->seconds[row] - self->rounding_s) * frames_per_second - rounding));
}

snr_trace *snr_log_frames(const snr_log *self, double frames_per_second, failure *why) {
    double count = self->seconds ? fmax(1, first_frame(self, self->count, frames_per_second))
                                 : (double)self->count;
    if (self->seconds && count > TRACE_MAX_FRAMES) {
        fail_input(why,
                   "%s spans %.6g s, which is more than the limit of %d frames at %g frames a "
                   "second; shorten it, or add 'time_unit: ms' if its times are not seconds",
                   self->origin, self->seconds[self->count], TRACE_MAX_FRAMES, frames_per_second);
        return NULL;
    }
    snr_trace *trace = NEW(snr_trace);
    trace->count = (size_t)count;
    trace->snr_db = NEW_ARRAY(double, trace->count);
    for (size_t frame = 0, row = 0; frame < trace->count; frame++) {
        while (self->seconds && row + 1 < self->count &&
               first_frame(self, row + 1, frames_per_second) <= (double)frame)
            row++;
        trace->snr_db[frame] = self->snr_db[self->seconds ? row : frame];
    }
    return trace;
}

void snr_trace_destroy(snr_trace *trace) {
    if (trace)
        free(trace->snr_db);
    free(trace);
}
