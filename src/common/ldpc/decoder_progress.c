#include "ldpc/decoder_progress.h"

enum { PATIENCE = 40 };

void frame_progress_record(frame_progress *self, uint32_t violations) {
    if (self->iterations++ == 0 || violations < self->fewest) {
        self->fewest = violations;
        self->fewest_at = self->iterations;
    }
    self->stalled = self->iterations - self->fewest_at >= PATIENCE;
}

bool frame_progress_continues(const frame_progress *self, decoder_frame *frame, bool converged) {
    frame->converged = converged;
    frame->iterations = self->iterations;
    if (self->iterations >= frame->max_iterations)
        return false;
    return frame->stop == STOP_AT_LIMIT ||
           !(converged || (self->stalled && frame->stop == STOP_EARLY));
}
