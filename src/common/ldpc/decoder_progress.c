// A frame is given up only once it has come to rest. Lack of improvement is no sign: near the
// threshold, frames wander for hundreds of iterations and then converge.
#include "ldpc/decoder_progress.h"

enum {
    LEAST_PATIENCE = 16, // iterations at rest
    PATIENCE_SHARE = 16, // a higher limit buys more: it is for frames that creep
};

frame_progress frame_progress_start(decoder_frame *frame, unsigned unrest) {
    frame->iterations = 0;
    return (frame_progress){.frame = frame, .unrest = unrest};
}

void frame_progress_record(frame_progress *self, uint32_t violations) {
    self->frame->iterations++;
    int64_t quarters = 4 * ((int64_t)violations - self->level);
    if (quarters * quarters > (int64_t)self->unrest * self->unrest * violations) {
        self->level = violations;
        self->moved_at = self->frame->iterations;
    }
}

static bool is_at_rest(const frame_progress *self) {
    unsigned still = self->frame->iterations - self->moved_at;
    return still >= LEAST_PATIENCE && still >= self->frame->max_iterations / PATIENCE_SHARE;
}

bool frame_progress_continues(const frame_progress *self, bool converged) {
    decoder_frame *frame = self->frame;
    frame->converged = converged;
    if (frame->iterations >= frame->max_iterations)
        return false;
    return frame->stop == STOP_AT_LIMIT ||
           !(converged || (frame->stop == STOP_EARLY && is_at_rest(self)));
}
