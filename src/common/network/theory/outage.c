// Links with fading, loss or erasures have closed forms, and are independent. The others are drawn
// in passes, and the closed forms are averaged over those:
//
//   - traces, which move together, frame by frame;
//   - links whose samples a relay passes on or repeats, as their SNRs add before anything fails.
//     An outage needs them weak, so half of their draws are weak ones, and a pass is weighted to
//     suit. The draws follow an even sequence, whose error falls faster than that of random ones.
#include "base/memory.h"
#include "base/numeric/random.h"
#include "network/scheme.h"
#include "network/theory/capacity_table.h"
#include "network/theory/failure_probability.h"
#include "network/theory/snr_law.h"
#include "network/theory/theory.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <assert.h>
#include <math.h>

// In evaluations of a step.
enum { WORK = 2500000, WORK_PER_DRAW = 4, COMBINING_PASSES = 30000 };
enum { WEAK_DB = 6 }; // a link is weak up to this far above what the code needs

typedef struct {
    bool drawn;
    bool lost;     // a digital link that feeds samples, in this pass
    double snr_db; // of a drawn link or one that feeds samples, in this pass
    snr_law *law;  // of a random radio link, once needed
    double weak;   // the probability of a weak SNR, or of a loss
    double step;   // of its even sequence; 0 for a link that has none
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
    return link->loss > 0 || link->radio.erases || channel_varies(&link->radio);
}

static bool varies(const topology_link *link) {
    return is_random(link) && !link->radio.erases;
}

static const snr_law *law_of(const model *self, const topology_link *link) {
    link_model *known = &self->links[link - self->network->links];
    if (!known->law)
        known->law =
            snr_law_create(&link->radio, code_describe(self->network->nodes[link->from].code)->rate,
                           self->penalty_db);
    return known->law;
}

static channel_state channel_in_pass(void *context, const topology_link *link) {
    const model *self = context;
    const link_model *known = &self->links[link - self->network->links];
    if (link->digital || link->radio.erases)
        return (channel_state){.erases = known->lost || link->radio.erases,
                               .erasure = known->lost ? 1 : link->radio.erasure};
    return (channel_state){.snr_db = known->drawn || known->step
                                         ? known->snr_db
                                         : link->radio.snr_db - self->penalty_db};
}

static double combining_fails(void *context, const combined_decode *decode) {
    const model *self = context;
    const topology_link *link = decode->link;
    double needed =
        bin_set_needed_capacity(decode->bins, self->network->nodes[decode->step->sender].code);
    needed = combining_own_capacity(decode, needed, channel_in_pass, context);
    if (needed <= 0 || !link)
        return needed > 0;
    if (link->radio.erases)
        return 1 - link->radio.erasure < needed;
    double needed_db = capacity_table_snr_db(capacity_table_of(link->radio.modulation, 0), needed);
    if (self->links[link - self->network->links].drawn || !varies(link))
        return channel_in_pass(context, link).snr_db < needed_db;
    return snr_law_below(law_of(self, link), needed_db);
}

// Square roots of different primes have no relation, so the sequences fill their cube evenly.
static double next_step(unsigned *prime) {
    for (bool composite = true; composite;) {
        composite = false;
        ++*prime;
        for (unsigned divisor = 2; divisor * divisor <= *prime; divisor++)
            composite |= *prime % divisor == 0;
    }
    return fmod(sqrt(*prime), 1);
}

static void prepare_sequence(model *self, const topology_link *link, unsigned *prime) {
    link_model *known = &self->links[link - self->network->links];
    known->step = next_step(prime);
    known->weak = link->loss;
    if (!link->digital) {
        double rate = code_describe(self->network->nodes[link->from].code)->rate;
        known->weak =
            snr_law_below(law_of(self, link),
                          modem_of(link->radio.modulation)->limit_db(fmin(rate, 0.95)) + WEAK_DB);
    }
}

// Returns the draw's weight.
static double draw_from_sequence(link_model *known, const topology_link *link, uint64_t pass) {
    double even = fmod(0.5 + (double)pass * known->step, 1), quantile = even, weight = 1;
    if (known->weak < 0.5 && known->weak > 1e-30) {
        weight = 2 * (even < 0.5 ? known->weak : 1 - known->weak);
        quantile = even < 0.5 ? even * weight : known->weak + (even - 0.5) * weight;
    }
    if (link->digital)
        known->lost = quantile < link->loss;
    else
        known->snr_db = snr_law_quantile_db(known->law, quantile);
    return weight;
}

// Only the law of a single frame counts, so the fading is drawn without its correlation.
static double draw_snr(const model *self, const topology_link *link, uint64_t pass,
                       uint64_t frame) {
    radio_model radio = link->radio;
    radio.correlation = 0;
    return channel_state_at(&radio, random_at(link->key, pass), frame).snr_db - self->penalty_db;
}

// Returns the weight of the pass.
static double draw_links(model *self, uint64_t pass, uint64_t frame) {
    double weight = 1;
    for (size_t i = 0; i < self->network->link_count; i++)
        if (self->links[i].drawn)
            self->links[i].snr_db = draw_snr(self, &self->network->links[i], pass, frame);
        else if (self->links[i].step)
            weight *= draw_from_sequence(&self->links[i], &self->network->links[i], pass);
    return weight;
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

static double average_outage(model *self, uint64_t work_per_pass, uint64_t most_draws) {
    assert(work_per_pass > 0);
    uint64_t span = span_of_traces(self->network), affordable = WORK / work_per_pass;
    uint64_t draws = most_draws < affordable ? most_draws : affordable;
    uint64_t passes = span > affordable ? affordable : span > draws ? span : draws / span * span;
    failure_model network = {self->network, link_fails, self, combining_fails};
    double sum = 0;
    for (uint64_t pass = 0; pass < passes; pass++) {
        uint64_t key = random_at(self->network->seed, pass), frame = pass % span;
        if (span > passes) // one frame from each of equal stretches
            frame = (uint64_t)(((double)pass + random_unit(key)) * (double)span / (double)passes);
        double weight = draw_links(self, pass, frame);
        sum += weight * failure_probability_of_network(&network, affordable / passes, key);
    }
    return fmin(sum / (double)passes, 1);
}

double theory_outage(const topology *self, double penalty_db) {
    return self->access->outage(self, penalty_db);
}

double theory_outage_of_separate_links(const topology *self, double penalty_db) {
    model state = {self, penalty_db, NEW_ARRAY(link_model, self->link_count)};
    bool random = false, *feeds_samples = NEW_ARRAY(bool, self->link_count);
    uint64_t work = 0, draws = 1;
    unsigned prime = 1;
    combining_find_links(self, feeds_samples);
    for (size_t i = 0; i < self->link_count; i++) {
        const topology_link *link = &self->links[i];
        if (!topology_step_of(self, link))
            continue;
        bool drawn = state.links[i].drawn = link->radio.trace != NULL;
        random |= is_random(link);
        if (drawn && link->radio.fading)
            draws = WORK;
        if (!drawn && feeds_samples[i] && varies(link)) {
            prepare_sequence(&state, link, &prime);
            draws = draws > COMBINING_PASSES ? draws : COMBINING_PASSES;
        }
        work += drawn || feeds_samples[i] ? WORK_PER_DRAW : 1;
    }
    double outage = random ? average_outage(&state, work, draws) : NAN;
    for (size_t i = 0; i < self->link_count; i++)
        free(state.links[i].law);
    free(feeds_samples);
    free(state.links);
    return outage;
}
