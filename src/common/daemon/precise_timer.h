// A timer with the resolution of the clock. libuv's own count whole milliseconds, which would show
// in a paced frame's latency.
#pragma once
#include "base/error.h"

#include <uv.h>

typedef struct alarm_clock alarm_clock;

alarm_clock *alarm_create(uv_loop_t *loop, void (*ring)(void *context), void *context,
                          failure *why);
// The loop frees it as it runs on.
void alarm_destroy(alarm_clock *self);
// Rings once at this time of clock_now_ns, unless it is set to ring earlier.
void alarm_ring_by(alarm_clock *self, int64_t at_ns);
