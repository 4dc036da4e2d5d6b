// When each frame would have left, for frames that were simulated apart as if all left at time 0.
#pragma once
#include "measure/record.h"
#include "network/timeline/timeline.h"

// Zero it, then set `history`.
typedef struct {
    timeline *history;
    uint64_t valid_until; // of the next two
    double period_ms;
    uint32_t window;
    double next_ms;      // the earliest that the next frame may leave
    double *recorded_ms; // a ring: when each of the last frames was recorded
} frame_schedule;

// Sets the scheduled time of the run's next record, as the source's pace or window would have.
void frame_schedule_place(frame_schedule *self, frame_record *record);
// Carries on after this frame, with an empty window.
void frame_schedule_resume(frame_schedule *self, uint64_t frame, double scheduled_ms);
void frame_schedule_clear(frame_schedule *self);
