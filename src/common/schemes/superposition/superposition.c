#include "schemes/superposition/superposition.h"

#include <math.h>

// A window of one frame never lets the next block follow.
static uint32_t group_frames(const topology *self) {
    return self->traffic.window == 1 ? 1 : superposition_of(self)->group;
}

bool superposition_ends_group(const topology *self, uint64_t frame) {
    return (frame + 1) % group_frames(self) == 0;
}

double superposition_gain(const topology_link *link, uint64_t key, uint64_t frame) {
    return link->down ? 0 : channel_amplitude(channel_state_at(&link->radio, key, frame));
}

mixture_levels superposition_levels(const topology *self, double gain) {
    double alpha = superposition_of(self)->alpha;
    return (mixture_levels){gain * sqrt(alpha), gain * sqrt(1 - alpha)};
}

double superposition_efficiency(const topology *self) {
    double frames = (double)group_frames(self) * code_describe(self->nodes[0].code)->length;
    return frames / (frames + code_describe(self->nodes[SUPERPOSED_RELAY].code)->length);
}
