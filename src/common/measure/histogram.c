#include "measure/histogram.h"

#include "base/json.h"
#include "base/memory.h"

#include <math.h>
#include <stdint.h>

// Each doubling from 2^-20 ms (a nanosecond) up has STEPS equal buckets, made when first used.
enum { STEPS = 1024, LOWEST_POWER = -20, OCTAVES = 52 };

struct histogram {
    uint64_t *octaves[OCTAVES];
    uint64_t count;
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
    double inside = fmin(fmax(ms, ldexp(1, LOWEST_POWER)), ldexp(1, LOWEST_POWER + OCTAVES - 1));
    int power;
    double mantissa = 2 * frexp(inside, &power);
    uint64_t **octave = &self->octaves[power - 1 - LOWEST_POWER];
    if (!*octave)
        *octave = NEW_ARRAY(uint64_t, STEPS);
    (*octave)[(size_t)((mantissa - 1) * STEPS)]++;
    self->count++;
    self->sum += ms;
    self->min = fmin(self->min, ms);
    self->max = fmax(self->max, ms);
}

void histogram_exchange(histogram *self, archive *stored) {
    for (size_t i = 0; i < OCTAVES; i++)
        self->octaves[i] = archive_block(stored, self->octaves[i], STEPS * sizeof(uint64_t));
    ARCHIVE(stored, self->count);
    ARCHIVE(stored, self->sum);
    ARCHIVE(stored, self->min);
    ARCHIVE(stored, self->max);
}

double histogram_percentile(const histogram *self, double fraction) {
    uint64_t rank = (uint64_t)fmax(1, ceil(fraction * (double)self->count - 1e-9)), seen = 0;
    for (int octave = 0; octave < OCTAVES && rank < self->count; octave++)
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
