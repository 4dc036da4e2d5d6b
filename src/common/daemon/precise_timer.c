#include "daemon/precise_timer.h"

#include "base/clock.h"
#include "base/memory.h"
#include "base/timer_heap.h"

#include <errno.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

struct precise_timer {
    uv_poll_t poll;
    int timer;
    int64_t set_ns;
    void (*ring)(void *context);
    void *context;
};

static void on_readable(uv_poll_t *poll, int status, int events) {
    (void)status, (void)events;
    precise_timer *self = poll->data;
    uint64_t expiries;
    if (read(self->timer, &expiries, sizeof expiries) < 0)
        return;
    self->set_ns = NEVER;
    self->ring(self->context);
}

precise_timer *precise_timer_create(uv_loop_t *loop, void (*ring)(void *context), void *context,
                                    failure *why) {
    int timer = timerfd_create(CLOCK_MONOTONIC, TFD_NONBLOCK | TFD_CLOEXEC);
    if (timer < 0) {
        failure_set(why, STATUS_FAILED, "cannot create a timer: %s", strerror(errno));
        return NULL;
    }
    precise_timer *self = NEW(precise_timer);
    *self = (precise_timer){.timer = timer, .set_ns = NEVER, .ring = ring, .context = context};
    uv_poll_init(loop, &self->poll, timer);
    self->poll.data = self;
    uv_poll_start(&self->poll, UV_READABLE, on_readable);
    return self;
}

static void release(uv_handle_t *poll) {
    precise_timer *self = poll->data;
    close(self->timer);
    free(self);
}

void precise_timer_destroy(precise_timer *self) {
    if (self)
        uv_close((uv_handle_t *)&self->poll, release);
}

void precise_timer_fire_by(precise_timer *self, int64_t at_ns) {
    if (at_ns >= self->set_ns)
        return;
    self->set_ns = at_ns > 0 ? at_ns : 1; // 0 would disarm it
    struct itimerspec when = {.it_value = {self->set_ns / NS_PER_S, self->set_ns % NS_PER_S}};
    timerfd_settime(self->timer, TFD_TIMER_ABSTIME, &when, NULL);
}
