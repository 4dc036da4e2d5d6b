// A frame is given up only once it has come to rest. Lack of improvement is no sign: near the
// threshold, frames wander for hundreds of iterations and then converge.
#include "coding/decode/progress.h"

#include <stdlib.h>

enum {
    LEAST_PATIENCE = 16, // iterations at rest
    PATIENCE_SHARE = 16, // a higher limit buys more: it is for frames that creep
    RESTLESS_SHARE = 48, // a restless kernel's violations stray by 1 in this many
};

frame_progress frame_progress_start(decoder_frame *frame, bool restless) {
    frame->iterations = 0;
    return (frame_progress){.frame = frame, .restless = restless};
}

// By more than a quarter of the square root of their number.
static bool has_moved(const frame_progress *self, uint32_t violations) {
    int64_t change = llabs((int64_t)violations - self->level);
    return 16 * change * change > violations &&
           (!self->restless || RESTLESS_SHARE * change > violations);
}

void frame_progress_record(frame_progress *self, uint32_t violations) {
    self->frame->iterations++;
    if (has_moved(self, violations)) {
        self->level = violations;
        self->moved_at = self->frame->iterations;
    }
}

// A restless kernel's rest says less, so it must last twice as long.
static bool is_at_rest(const frame_progress *self) {
    unsigned still = (self->frame->iterations - self->moved_at) / (self->restless ? 2 : 1);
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
