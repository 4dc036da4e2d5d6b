#include "network/theory/finite_length.h"

#include "base/memory.h"
#include "network/scheme.h"
#include "network/theory/failure_probability.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <math.h>

enum { NOISE_POINTS = 24, BRANCHES = 1 << 16 };

// Of the information density, for each code bit.
typedef struct {
    double capacity, dispersion;
} density;

// What the sample tells about the label that was sent, in bits, with each bit demapped alone.
static double information(const float *levels, unsigned bits, double amplitude, unsigned sent,
                          double noise) {
    double all = 0, agreeing[MODEM_MAX_LABEL_BITS] = {0}, sum = 0;
    for (unsigned label = 0; label < 1U << bits; label++) {
        double distance = noise + amplitude * (levels[sent] - levels[label]);
        double likelihood = exp(-distance * distance / 2);
        all += likelihood;
        for (unsigned bit = 0; bit < bits; bit++)
            agreeing[bit] += (label ^ sent) >> bit & 1 ? 0 : likelihood;
    }
    for (unsigned bit = 0; bit < bits; bit++)
        sum += log2(2 * agreeing[bit] / all);
    return sum;
}

// By the trapezoid rule over the noise. The first bit is the sign, so half of the labels suffice.
static density density_of(channel_state channel) {
    if (channel.erases)
        return (density){1 - channel.erasure, channel.erasure * (1 - channel.erasure)};
    const float *levels = modem_of(channel.modulation)->levels;
    unsigned bits = modem_label_bits(modem_of(channel.modulation));
    double amplitude = channel_amplitude(channel), total = 0, sum = 0, squares = 0;
    for (unsigned sent = 0; sent < 1U << bits; sent += 2)
        for (int point = -NOISE_POINTS; point <= NOISE_POINTS; point++) {
            double noise = 0.3 * point, weight = exp(-noise * noise / 2);
            double value = information(levels, bits, amplitude, sent, noise);
            total += weight;
            sum += weight * value;
            squares += weight * value * value;
        }
    double mean = sum / total;
    return (density){mean / bits, fmax(squares / total - mean * mean, 0) / bits};
}

double finite_length_error(channel_state channel, double rate, double length) {
    if (rate <= 0)
        return 0;
    density each = density_of(channel);
    // The logarithm is a correction to a large sum. It must not carry a frame over a dead channel.
    double extra = channel.erases ? 0 : fmin(log2(length) / 2, length * each.capacity);
    double spare = length * (each.capacity - rate) + extra;
    return each.dispersion > 0 ? erfc(spare / sqrt(2 * length * each.dispersion)) / 2 : spare < 0;
}

// A daemon asks for every link after each live change, and most links are alike.
static double penalty_db(modulation which, double rate, double length) {
    static _Thread_local struct {
        modulation which;
        double rate, length, penalty_db;
    } last;
    if (rate <= 0)
        return NAN;
    if (last.which == which && last.rate == rate && last.length == length)
        return last.penalty_db;
    double limit_db = modem_of(which)->limit_db(rate), low = 0, high = 32;
    while (high - low > 1e-4) {
        double middle = (low + high) / 2;
        channel_state channel = {.snr_db = limit_db + middle, .modulation = which};
        *(finite_length_error(channel, rate, length) > LENGTH_TARGET_ERROR ? &low : &high) = middle;
    }
    last.which = which;
    last.rate = rate;
    last.length = length;
    return last.penalty_db = high;
}

length_margin margin_at_length(const topology *self, const topology_link *link,
                               const link_margin *margin) {
    length_margin found = {NAN, NAN, NAN, margin->enough};
    if (link->digital || !self->nodes[link->from].code || !(margin->rate < 1))
        return found;
    double length = code_describe(self->nodes[link->from].code)->length;
    channel_state channel = margin_mean_channel(self, link);
    channel.snr_db = margin->snr_db;
    // A fade for every symbol adds to the dispersion, so there the penalty is only a lower bound.
    if (link->radio.blocks != FADING_EVERY_SYMBOL)
        found.least_error = finite_length_error(channel, margin->rate, length);
    if (!channel.erases) {
        found.penalty_db = penalty_db(channel.modulation, margin->rate, length);
        found.margin_db = margin->margin_db - found.penalty_db;
    }
    found.enough &=
        channel.erases ? found.least_error <= LENGTH_TARGET_ERROR : !(found.margin_db < 0);
    return found;
}

// Under fading, the chance within a frame acts as a normal error on the rate. The mean over it is
// by the three-point Gauss-Hermite rule, as the outage changes slowly with the rate.
static double error_under_fading(const radio_model *radio, const link_margin *margin,
                                 double length) {
    if (!isfinite(margin->limit_db))
        return margin->rate > 0;
    density each =
        density_of((channel_state){.snr_db = margin->limit_db, .modulation = radio->modulation});
    double rate = margin->rate - log2(length) / (2 * length);
    double reach = sqrt(3 * each.dispersion / length);
    if (rate + reach >= 1) // too short a code for the approximation
        return NAN;
    return (capacity_outage(radio, rate - reach, 0) + 4 * capacity_outage(radio, rate, 0) +
            capacity_outage(radio, rate + reach, 0)) /
           6;
}

typedef struct {
    const topology *network;
    struct {
        double error;
        bool known;
    } * links; // by link and set of bins
    bool unknown;
} model;

static double link_fails(void *context, const topology_link *link, bin_set bins) {
    model *self = context;
    if (link->digital)
        return link->loss;
    size_t index = (size_t)(link - self->network->links) * BIN_SETS + bins;
    if (!self->links[index].known) {
        link_margin margin = margin_with_bins(self->network, link, bins);
        double length = code_describe(self->network->nodes[link->from].code)->length;
        double error = channel_varies(&link->radio)
                           ? error_under_fading(&link->radio, &margin, length)
                           : finite_length_error(margin_mean_channel(self->network, link),
                                                 margin.rate, length);
        self->unknown |=
            isnan(error) || margin.rate >= 1 || link->radio.trace || link->radio.blocks > 1;
        self->links[index].error = fmin(error, 1);
        self->links[index].known = true;
    }
    return self->links[index].error;
}

double theory_outage_at_length(const topology *self) {
    if (self->access->signals_add)
        return NAN;
    model state = {self, memory_zeroed(self->link_count * BIN_SETS, sizeof *state.links), false};
    double outage = failure_probability_of_network(
        &(failure_model){.network = self, .link_fails = link_fails, .context = &state}, BRANCHES,
        self->seed);
    free(state.links);
    return state.unknown ? NAN : outage;
}
