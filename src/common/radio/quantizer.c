#include "radio/quantizer.h"

#include "base/numeric/exact_math.h"

#include <math.h>
#include <stdatomic.h>

// Widths are sought for the SNRs at which the smallest level lies in this range. Outside it they
// only follow the samples' size.
enum { LOWEST_DB = -20, HIGHEST_DB = 12, WIDTHS = HIGHEST_DB - LOWEST_DB + 1 };
enum { TRIED_WIDTHS = 30, REFINEMENTS = 4 };
static const double LEAST_MASS = 1e-300;

// The standard normal mass beyond x, which is not negative, to 1e-9 of itself.
static double normal_tail(double x) {
    if (x > 37)
        return 0;
    double density = exact_exp(-x * x / 2) * 0.3989422804014327;
    if (x < 3) {
        double term = x, sum = x;
        for (int odd = 3; term > 1e-13 * sum; odd += 2)
            sum += term *= x * x / odd;
        return 0.5 - density * sum;
    }
    // Laplace's continued fraction, x + 1 / (x + 2 / (x + ...)), as `above` over `below`.
    double above = x, below = 1;
    for (int depth = 24; depth > 0; depth--) {
        double next = x * above + depth * below;
        below = above;
        above = next;
    }
    return density * below / above;
}

// Always from the tails, so that a far cell keeps its small mass.
static double normal_between(double low, double high) {
    return low >= 0    ? normal_tail(low) - normal_tail(high)
           : high <= 0 ? normal_tail(-high) - normal_tail(-low)
                       : 1 - normal_tail(-low) - normal_tail(high);
}

static double lower_edge(const quantizer *self, unsigned cell) {
    return cell == 0             ? -INFINITY
           : cell == self->cells ? INFINITY
                                 : (cell - self->cells / 2.0) * self->width;
}

// masses[place][value]: the sum of P(cell | label) over the labels whose bit `place` is `value`.
static void weigh_cell(const quantizer *self, unsigned cell, double masses[][2]) {
    unsigned bits = modem_label_bits(self->used);
    double low = lower_edge(self, cell), high = lower_edge(self, cell + 1);
    for (unsigned place = 0; place < bits; place++)
        masses[place][0] = masses[place][1] = LEAST_MASS;
    for (unsigned label = 0; label < 1U << bits; label++) {
        double point = self->amplitude * self->used->levels[label];
        double mass = fmax(normal_between(low - point, high - point), 0);
        for (unsigned place = 0; place < bits; place++)
            masses[place][label >> place & 1] += mass;
    }
}

void quantizer_llrs(const quantizer *self, unsigned cell, int16_t llr[MODEM_MAX_LABEL_BITS]) {
    double masses[MODEM_MAX_LABEL_BITS][2];
    weigh_cell(self, cell, masses);
    for (unsigned place = 0; place < modem_label_bits(self->used); place++)
        llr[place] = (int16_t)lrint(LLR_UNIT * exact_log(masses[place][0] / masses[place][1]));
}

// The entropy of a code bit given the cell. By symmetry, the positive cells stand for all.
static double equivocation(const quantizer *self) {
    unsigned bits = modem_label_bits(self->used);
    double masses[MODEM_MAX_LABEL_BITS][2], sum = 0;
    for (unsigned cell = self->cells / 2; cell < self->cells; cell++) {
        weigh_cell(self, cell, masses);
        for (unsigned place = 0; place < bits; place++)
            for (unsigned value = 0; value < 2; value++)
                sum += masses[place][value] *
                       exact_log(1 + masses[place][!value] / masses[place][value]);
    }
    return 2 * sum / (M_LN2 * (bits << bits));
}

double quantizer_information(const quantizer *self) {
    return self->amplitude > 0 ? fmax(1 - equivocation(self), 0) : 0;
}

static void try_width(quantizer *best, double *least, double width) {
    quantizer tried = *best;
    tried.width = width;
    double left = equivocation(&tried);
    if (left < *least) {
        *least = left;
        *best = tried;
    }
}

// Where cells are few and the SNR is high, each width that puts edges between the levels is a local
// optimum. So a scan comes first, from cells that span 4 deviations of the samples on each side.
static double find_width(quantizer best) {
    double least = INFINITY, factor = 1.1;
    double width = 8 * sqrt(1 + best.amplitude * best.amplitude) / best.cells;
    for (int i = 0; i < TRIED_WIDTHS; i++) {
        try_width(&best, &least, width);
        width /= factor;
    }
    for (int i = 0; i < REFINEMENTS; i++) {
        double middle = best.width;
        factor = sqrt(factor);
        try_width(&best, &least, middle * factor);
        try_width(&best, &least, middle / factor);
    }
    return best.width;
}

quantizer quantizer_for(modulation which, double amplitude, unsigned bits) {
    // Each is a width over the samples' deviation, or 0. Threads that race store the same value.
    static _Atomic double kept[MODEM_COUNT][QUANTIZER_MAX_BITS][WIDTHS];
    quantizer made = {modem_of(which), amplitude, 0, 1U << bits};
    double smallest = modem_peak(made.used) / ((1U << modem_label_bits(made.used)) - 1);
    double level_db = 2 * exact_to_db(fmax(amplitude * smallest, 1e-9));
    int whole_db = (int)floor(fmin(fmax(level_db, LOWEST_DB), HIGHEST_DB) + 0.5);
    _Atomic double *place = &kept[which][bits - 1][whole_db - LOWEST_DB];
    double ratio = atomic_load(place);
    if (ratio == 0) {
        quantizer typical = made;
        typical.amplitude = exact_from_db(whole_db / 2.0) / smallest;
        ratio = find_width(typical) / sqrt(1 + typical.amplitude * typical.amplitude);
        atomic_store(place, ratio);
    }
    made.width = ratio * sqrt(1 + amplitude * amplitude);
    return made;
}

unsigned quantizer_cell(const quantizer *self, double sample) {
    double place = sample / self->width + self->cells / 2.0;
    return place < 1 ? 0 : place < self->cells ? (unsigned)place : self->cells - 1;
}

double quantizer_middle(const quantizer *self, unsigned cell) {
    return (cell + 0.5 - self->cells / 2.0) * self->width;
}

double quantizer_capacity(modulation which, double snr_db, unsigned bits) {
    quantizer cut =
        quantizer_for(which, channel_amplitude((channel_state){.snr_db = snr_db}), bits);
    return quantizer_information(&cut);
}
