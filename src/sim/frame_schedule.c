#include "sim/frame_schedule.h"

#include "base/memory.h"
#include "node/session/window.h"

#include <math.h>

void frame_schedule_place(frame_schedule *self, frame_record *record) {
    uint64_t frame = record->frame;
    if (!self->recorded_ms)
        self->recorded_ms = NEW_ARRAY(double, MAX_WINDOW);
    if (frame >= self->valid_until) {
        const topology *network = timeline_at(self->history, frame);
        self->period_ms = (double)window_period_ns(network) / 1e6;
        self->window = window_frames(network);
        self->valid_until = timeline_next_change(self->history, frame);
        topology_release(network);
    }
    double *ring = self->recorded_ms;
    if (self->period_ms == 0 && frame >= self->window)
        self->next_ms = fmax(self->next_ms, ring[(frame - self->window) % MAX_WINDOW]);
    record->scheduled_ms = self->next_ms;
    ring[frame % MAX_WINDOW] =
        fmax(ring[(frame - 1) % MAX_WINDOW], self->next_ms + record->settled_ms);
    self->next_ms += self->period_ms;
}

void frame_schedule_resume(frame_schedule *self, uint64_t frame, double scheduled_ms) {
    self->next_ms = fmax(scheduled_ms, 0);
    frame_schedule_place(self, &(frame_record){.frame = frame});
}

void frame_schedule_clear(frame_schedule *self) {
    free(self->recorded_ms);
    *self = (frame_schedule){0};
}
