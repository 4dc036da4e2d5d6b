#include "measure/histogram.h"

#include "base/json.h"
#include "base/memory.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <string.h>

// Each doubling from 2^-20 ms (a nanosecond) up has STEPS equal buckets, made when first used.
enum { STEP_BITS = 10, STEPS = 1 << STEP_BITS, LOWEST_POWER = -20, OCTAVES = 52 };
static const double LOWEST_MS = 0x1p-20, HIGHEST_MS = 0x1p31; // where the end buckets begin

struct histogram {
    uint64_t *octaves[OCTAVES];
    uint64_t octave_counts[OCTAVES], count;
    double sum, min, max;
};

histogram *histogram_create(void) {
    histogram *self = NEW(histogram);
    self->min = self->max = NAN;
    return self;
}

void histogram_destroy(histogram *self) {
    for (size_t i = 0; self && i < OCTAVES; i++)
        free(self->octaves[i]);
    free(self);
}

void histogram_add(histogram *self, double ms) {
    if (isnan(ms))
        return;
    // A double's exponent and the first bits of its mantissa are the octave and the step.
    uint64_t bits, bucket = 0;
    memcpy(&bits, &ms, sizeof bits);
    if (ms >= HIGHEST_MS)
        bucket = (uint64_t)(OCTAVES - 1) * STEPS;
    else if (ms > LOWEST_MS)
        bucket = (bits >> (DBL_MANT_DIG - 1 - STEP_BITS)) -
                 (uint64_t)(DBL_MAX_EXP - 1 + LOWEST_POWER) * STEPS;
    uint64_t **octave = &self->octaves[bucket / STEPS];
    if (!*octave)
        *octave = NEW_ARRAY(uint64_t, STEPS);
    (*octave)[bucket % STEPS]++;
    self->octave_counts[bucket / STEPS]++;
    self->count++;
    self->sum += ms;
    self->min = self->min < ms ? self->min : ms; // both are NaN at first
    self->max = self->max > ms ? self->max : ms;
}

void histogram_exchange(histogram *self, archive *stored) {
    for (size_t i = 0; i < OCTAVES; i++)
        self->octaves[i] = archive_block(stored, self->octaves[i], STEPS * sizeof(uint64_t));
    ARCHIVE(stored, self->octave_counts);
    ARCHIVE(stored, self->count);
    ARCHIVE(stored, self->sum);
    ARCHIVE(stored, self->min);
    ARCHIVE(stored, self->max);
}

double histogram_percentile(const histogram *self, double fraction) {
    uint64_t rank = (uint64_t)fmax(1, ceil(fraction * (double)self->count - 1e-9)), seen = 0;
    int octave = 0;
    for (; octave < OCTAVES && seen + self->octave_counts[octave] < rank; octave++)
        seen += self->octave_counts[octave];
    for (; octave < OCTAVES && rank < self->count; octave++)
        for (int step = 0; self->octaves[octave] && step < STEPS; step++) {
            seen += self->octaves[octave][step];
            if (seen < rank)
                continue;
            double middle =
                octave + step ? ldexp(1 + (step + 0.5) / STEPS, octave + LOWEST_POWER) : 0;
            return fmin(fmax(middle, self->min), self->max);
        }
    return self->max;
}

json_t *histogram_json(const histogram *self) {
    return json_pack("{so so so so so so so}", "min", json_figure(self->min), "mean",
                     json_figure(self->count ? self->sum / (double)self->count : NAN), "p50",
                     json_figure(histogram_percentile(self, 0.5)), "p90",
                     json_figure(histogram_percentile(self, 0.9)), "p99",
                     json_figure(histogram_percentile(self, 0.99)), "p999",
                     json_figure(histogram_percentile(self, 0.999)), "max", json_figure(self->max));
}
