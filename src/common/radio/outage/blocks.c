// The frame's capacity is the mean of its blocks' capacities, so its law is a convolution. All
// terms are positive, so small outages keep their relative precision, to about 1%.
#include "radio/outage/blocks.h"

#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/fading.h"
#include "radio/modem/capacity_curve.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

enum {
    CELLS = 256,       // of one block's capacity
    MOST_POINTS = 520, // of a term of a convolution
    RATES = 1680,      // the outage bends at multiples of 1 / blocks; up to 8 blocks, they are here
    KEPT_LAWS = 16,
    STEPS_PER_DB = 4, // of a trace's histogram
    TRACE_STEPS = 2 * CHANNEL_SNR_LIMIT_DB * STEPS_PER_DB + 2,
};
static const double NEGLIGIBLE = 1e-40;

// A sum of capacities is origin + i * spacing with the probability masses[i].
typedef struct {
    double origin, spacing;
    size_t count;
    double masses[2 * MOST_POINTS];
} lattice;

static void trim(lattice *self) {
    size_t first = 0;
    while (self->count > 1 && self->masses[self->count - 1] < NEGLIGIBLE)
        self->count--;
    while (first + 1 < self->count && self->masses[first] < NEGLIGIBLE)
        first++;
    self->count -= first;
    self->origin += (double)first * self->spacing;
    memmove(self->masses, self->masses + first, self->count * sizeof(double));
}

// Each capacity goes to the nearest point, but none goes to 0. Else a strong block and a faded one
// would add up to exactly 1, and half of that large mass would count as an outage at rate 1/2.
static void law_of_one_block(const radio_model *model, double snr_db, lattice *law) {
    const capacity_curve *curve = capacity_curve_of(model->modulation);
    fading_paths paths = fading_paths_of(model);
    double strongest = exact_from_db(snr_db / 2) * (paths.direct + 7 * paths.spread), below = 0;
    law->origin = law->spacing = capacity_curve_at(curve, strongest) / CELLS;
    law->count = CELLS;
    for (size_t i = 0; i + 1 < CELLS; i++) {
        double edge_db = capacity_curve_limit_db(curve, ((double)i + 1.5) * law->spacing);
        double mass = fmax(fading_below(model, exact_from_db(edge_db - snr_db)), below);
        law->masses[i] = mass - below;
        below = mass;
    }
    law->masses[CELLS - 1] = 1 - below;
    trim(law);
}

// Doubles the spacing, and keeps the mean.
static void coarsen(lattice *self) {
    size_t count = self->count / 2 + 1;
    double before = 0;
    for (size_t i = 0; i < count; i++) {
        double here = 2 * i < self->count ? self->masses[2 * i] : 0;
        double after = 2 * i + 1 < self->count ? self->masses[2 * i + 1] : 0;
        self->masses[i] = here + (before + after) / 2;
        before = after;
    }
    self->count = count;
    self->spacing *= 2;
}

// `term` is no coarser than `sum`, and may be the same.
static void add_term(lattice *sum, const lattice *term) {
    lattice a = *sum, b = *term;
    while (a.count > MOST_POINTS)
        coarsen(&a);
    while (b.spacing < a.spacing)
        coarsen(&b);
    *sum = (lattice){a.origin + b.origin, a.spacing, a.count + b.count - 1, {0}};
    for (size_t i = 0; i < a.count; i++)
        for (size_t j = 0; j < b.count; j++)
            sum->masses[i + j] += a.masses[i] * b.masses[j];
    trim(sum);
}

// Adds `weight` times the outage at this mean SNR to each outages[i], for the rate i / RATES.
static void add_outages(const radio_model *model, double snr_db, double weight, double *outages) {
    lattice one, sum;
    law_of_one_block(model, fmax(snr_db, -CHANNEL_SNR_LIMIT_DB), &one);
    sum = one;
    for (int bit = 30 - __builtin_clz(model->blocks); bit >= 0; bit--) {
        add_term(&sum, &sum);
        if (model->blocks >> bit & 1)
            add_term(&sum, &one);
    }
    // Each point's mass is spread evenly over its cell.
    double below = 0;
    for (size_t i = 1, cell = 0; i < RATES; i++) {
        double place = ((double)i * model->blocks / RATES - sum.origin) / sum.spacing + 0.5;
        for (; cell < sum.count && (double)cell + 1 <= place; cell++)
            below += sum.masses[cell];
        double part = cell < sum.count ? sum.masses[cell] * fmax(place - (double)cell, 0) : 0;
        outages[i] += weight * (below + part);
    }
}

static void add_shadowed(const radio_model *model, double snr_db, double weight, double *outages) {
    double deviation = model->shadowing_db;
    if (!(deviation > 0)) {
        add_outages(model, snr_db, weight, outages);
        return;
    }
    // About the deviation of the frame's effective SNR, but not so fine that it takes minutes.
    double fade_db = fmax(6 * fading_paths_of(model).spread / sqrt(model->blocks), deviation / 40);
    double spacing = fmin(deviation / 2, fade_db);
    weight *= spacing / (deviation * sqrt(2 * M_PI));
    for (int reach = (int)(SHADOWING_REACH * deviation / spacing), i = -reach; i <= reach; i++)
        add_outages(model, snr_db + i * spacing, weight * exp(-pow(i * spacing / deviation, 2) / 2),
                    outages);
}

// Each of the trace's values is shared between the two steps beside it.
static void add_trace(const radio_model *model, double penalty_db, double *outages) {
    const snr_trace *trace = model->trace;
    double *weights = NEW_ARRAY(double, TRACE_STEPS);
    for (size_t i = 0; i < trace->count; i++) {
        double snr_db = fmin(fmax(trace->snr_db[i], -CHANNEL_SNR_LIMIT_DB), CHANNEL_SNR_LIMIT_DB);
        double place = (snr_db + CHANNEL_SNR_LIMIT_DB) * STEPS_PER_DB, share = place - floor(place);
        weights[(size_t)place] += 1 - share;
        weights[(size_t)place + 1] += share;
    }
    for (int step = 0; step < TRACE_STEPS; step++)
        if (weights[step] > 0)
            add_shadowed(model, (double)step / STEPS_PER_DB - CHANNEL_SNR_LIMIT_DB - penalty_db,
                         weights[step] / (double)trace->count, outages);
    free(weights);
}

static uint64_t digest_of(const radio_model *model, double penalty_db) {
    const double settings[] = {model->snr_db,      penalty_db,        model->fading,
                               model->k_factor,    model->modulation, model->blocks,
                               model->shadowing_db};
    uint64_t digest = random_digest(0, settings, sizeof settings);
    const snr_trace *trace = model->trace;
    return trace ? random_digest(digest, trace->snr_db, trace->count * sizeof(double)) : digest;
}

double outage_of_blocks(const radio_model *model, double rate, double penalty_db) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static uint64_t digests[KEPT_LAWS];
    static double laws[KEPT_LAWS][RATES + 1];
    static size_t newest;
    uint64_t digest = digest_of(model, penalty_db);
    pthread_mutex_lock(&lock);
    size_t kept = 0;
    while (kept < KEPT_LAWS && digests[kept] != digest)
        kept++;
    if (kept == KEPT_LAWS) {
        kept = newest = (newest + 1) % KEPT_LAWS;
        digests[kept] = digest;
        memset(laws[kept], 0, sizeof laws[kept]);
        if (model->trace)
            add_trace(model, penalty_db, laws[kept]);
        else
            add_shadowed(model, model->snr_db - penalty_db, 1, laws[kept]);
        laws[kept][RATES] = 1;
    }
    size_t below = (size_t)fmin(rate * RATES, RATES - 1);
    const double *outages = laws[kept] + below;
    double outage = outages[0] + (outages[1] - outages[0]) * (rate * RATES - (double)below);
    pthread_mutex_unlock(&lock);
    return fmin(outage, 1);
}
