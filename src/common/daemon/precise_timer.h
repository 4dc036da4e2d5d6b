// A timer with the resolution of the clock. libuv's own count whole milliseconds, which would show
// in a paced frame's latency.
#pragma once
#include "base/error.h"

#include <uv.h>

typedef struct precise_timer precise_timer;

precise_timer *precise_timer_create(uv_loop_t *loop, void (*ring)(void *context), void *context,
                                    failure *why);
// The loop frees it as it runs on.
void precise_timer_destroy(precise_timer *self);
// Rings once at this time of clock_now_ns, unless it is set to ring earlier.
void precise_timer_fire_by(precise_timer *self, int64_t at_ns);
