// Links with fading, loss or erasures have closed forms, and are independent. Traces move
// together, frame by frame, so links with traces are drawn in passes.
#include "base/memory.h"
#include "base/random.h"
#include "network/scheme.h"
#include "network/theory/failure_probability.h"
#include "network/theory/theory.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <assert.h>
#include <math.h>

// In evaluations of a step.
enum { WORK = 2500000, WORK_PER_DRAW = 4 };

typedef struct {
    bool drawn;
    double snr_db; // of a drawn link, in this pass
    // By set of bins, once needed: the SNR that a drawn link must reach, else the probability of
    // failure.
    double figures[BIN_SETS];
    bool known[BIN_SETS];
} link_model;

typedef struct {
    const topology *network;
    double penalty_db;
    link_model *links;
} model;

static double work_out(const model *self, const topology_link *link, bool drawn, bin_set bins) {
    double needed = bin_set_needed_capacity(bins, self->network->nodes[link->from].code);
    return drawn ? modem_of(link->radio.modulation)->limit_db(needed)
                 : capacity_outage(&link->radio, needed, self->penalty_db);
}

static double link_fails(void *context, const topology_link *link, bin_set bins) {
    const model *self = context;
    link_model *known = &self->links[link - self->network->links];
    if (link->digital)
        return link->loss;
    if (!known->known[bins])
        known->figures[bins] = work_out(self, link, known->drawn, bins);
    known->known[bins] = true;
    return known->drawn ? known->snr_db < known->figures[bins] : known->figures[bins];
}

static bool is_random(const topology_link *link) {
    return link->loss > 0 || link->radio.erases || link->radio.fading || link->radio.trace;
}

// Only the law of a single frame counts, so the fading is drawn without its correlation.
static double draw_snr(const model *self, const topology_link *link, uint64_t pass,
                       uint64_t frame) {
    radio_model radio = link->radio;
    radio.correlation = 0;
    return channel_state_at(&radio, random_at(link->key, pass), frame).snr_db - self->penalty_db;
}

static void draw_links(model *self, uint64_t pass, uint64_t frame) {
    for (size_t i = 0; i < self->network->link_count; i++)
        if (self->links[i].drawn)
            self->links[i].snr_db = draw_snr(self, &self->network->links[i], pass, frame);
}

static uint64_t common_divisor(uint64_t a, uint64_t b) {
    assert(a > 0);
    return b ? common_divisor(b, a % b) : a;
}

// The frames to average over: those of the run, or one period of all the traces.
static uint64_t span_of_traces(const topology *network) {
    const uint64_t long_enough = UINT64_C(1) << 36;
    uint64_t period = 1, frames = network->traffic.frames;
    for (size_t i = 0; i < network->link_count && period < long_enough; i++) {
        const snr_trace *trace = network->links[i].radio.trace;
        if (trace)
            period *= trace->count / common_divisor(period, trace->count);
        assert(period > 0); // no trace is empty
    }
    // In a long run, the last part of a period hardly counts.
    return frames && frames % period && frames / period < 1000 ? frames : period;
}

static double average_outage(model *self, uint64_t work_per_pass, bool draws_fading) {
    assert(work_per_pass > 0);
    uint64_t span = span_of_traces(self->network), affordable = WORK / work_per_pass;
    uint64_t passes = span > affordable ? affordable
                      : draws_fading    ? affordable / span * span
                                        : span;
    failure_model network = {self->network, link_fails, self};
    double sum = 0;
    for (uint64_t pass = 0; pass < passes; pass++) {
        uint64_t key = random_at(self->network->seed, pass), frame = pass % span;
        if (span > passes) // one frame from each of equal stretches
            frame = (uint64_t)(((double)pass + random_unit(key)) * (double)span / (double)passes);
        draw_links(self, pass, frame);
        sum += failure_probability_of_network(&network, affordable / passes, key);
    }
    return sum / (double)passes;
}

double theory_outage(const topology *self, double penalty_db) {
    return self->access->outage(self, penalty_db);
}

double theory_outage_of_separate_links(const topology *self, double penalty_db) {
    model state = {self, penalty_db, NEW_ARRAY(link_model, self->link_count)};
    bool random = false, draws_fading = false;
    uint64_t work = 0;
    for (size_t i = 0; i < self->link_count; i++) {
        const topology_link *link = &self->links[i];
        if (!topology_step_of(self, link))
            continue;
        bool drawn = state.links[i].drawn = link->radio.trace != NULL;
        random |= is_random(link);
        draws_fading |= drawn && link->radio.fading;
        work += drawn ? WORK_PER_DRAW : 1;
    }
    double outage = random ? average_outage(&state, work, draws_fading) : NAN;
    free(state.links);
    return outage;
}
