// What a summary takes from the network's model, and not from its frames.
#include "base/json.h"
#include "dest/recorder/summary.h"
#include "network/scheme.h"
#include "network/theory/theory.h"
#include "network/tilting.h"
#include "radio/channel/tilt.h"

#include <math.h>

// A process whose neighbours have the correlation r, and later frames its powers.
static double memory_of_correlation(double r) {
    return r < 1 ? fmax((1 + r) / (1 - r), 1) : INFINITY;
}

// From a sample of its frames, as a trace may be long. A trace is no draw of independent frames,
// so the memory is at least 1. Noise on top of slow swings hides them from neighbours, which is why
// the batches are also tested for being alike.
static double memory_of_trace(const snr_trace *trace) {
    enum { MOST_PAIRS = 4096 };
    size_t stride = 1 + trace->count / MOST_PAIRS;
    double count = 0, sum = 0, squares = 0, steps = 0;
    for (size_t i = 0; i < trace->count; i += stride) {
        double value = fmax(trace->snr_db[i], -CHANNEL_SNR_LIMIT_DB);
        double next = fmax(trace->snr_db[(i + 1) % trace->count], -CHANNEL_SNR_LIMIT_DB);
        count++;
        sum += value;
        squares += value * value;
        steps += (next - value) * (next - value);
    }
    double spread = squares - sum * sum / count;
    double memory = spread > 1e-9 * count ? memory_of_correlation(1 - steps / (2 * spread)) : 1;
    return fmin(memory, (double)trace->count);
}

static double memory_of_link(const topology_link *link) {
    const radio_model *radio = &link->radio;
    double memory = radio->trace ? memory_of_trace(radio->trace) : 0;
    if (radio->fading == FADING_NONE || radio->correlation == 0)
        return memory;
    // The power follows the square of the gain's correlation, or beside a direct path the gain's.
    double r = radio->correlation;
    return fmax(memory, memory_of_correlation(radio->k_factor > 0 ? r : r * r));
}

frame_sampling summary_sampling(const topology *network, const column_list *columns, bool simulated,
                                const frame_sampling *before) {
    frame_sampling sampling = {.memory = network->access->joins_next != NULL,
                               .faultless = simulated && !topology_couples_frames(network),
                               .state = before->state + 1,
                               .weighted = tilting_is_on(network),
                               .weight_column = columns_find(columns, WEIGHT_COLUMN),
                               .ordinary_share = TILT_ORDINARY_SHARE,
                               .least_frames = tilting_least_frames(network)};
    for (const topology_link *link = network->links; link < network->links + network->link_count;
         link++)
        if (!link->digital && !link->down && topology_step_of(network, link))
            sampling.memory = fmax(sampling.memory, memory_of_link(link));
    return sampling;
}

void summary_add_theory(json_t *summary, const topology *network, uint64_t frames) {
    double ideal = NAN;
    if (network && frames) {
        // A run may end early, and then has seen only the first part of a trace.
        topology ran = *network;
        ran.traffic.frames = frames;
        ideal = theory_outage(&ran, 0);
    }
    json_object_set_new(json_object_get(summary, "outage"), "theory", json_figure(ideal));
}
