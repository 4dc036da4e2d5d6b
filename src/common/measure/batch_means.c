#include "measure/batch_means.h"

#include "measure/interval.h"

#include <math.h>

enum {
    FEWEST_BATCHES = 5,
    ENOUGH_BATCHES = 10,
    MEMORIES_PER_BATCH = 4, // then the variance comes out at most about an eighth too low
};
// Of 20 independent batches, neighbours seem more alike than this in under 1% of the runs.
static const double MOST_CORRELATION = 0.5;

void batch_sums_add(batch_sums *self, double part, double whole) {
    if (self->frames >> self->merges == MAX_BATCHES) {
        for (size_t i = 0; i < MAX_BATCHES; i++) {
            bool kept = 2 * i < MAX_BATCHES;
            self->parts[i] = kept ? self->parts[2 * i] + self->parts[2 * i + 1] : 0;
            self->wholes[i] = kept ? self->wholes[2 * i] + self->wholes[2 * i + 1] : 0;
        }
        self->merges++;
    }
    self->frames++;
    self->parts[batch_sums_last(self)] += part;
    self->wholes[batch_sums_last(self)] += whole;
}

size_t batch_sums_last(const batch_sums *self) {
    return self->frames ? (size_t)((self->frames - 1) >> self->merges) : 0;
}

// Of the batches' deviations from the mean.
typedef struct {
    double squares, correlation;
    size_t count; // without those that have nothing
} spread;

// With `joined` neighbours as one batch.
static spread spread_of(const batch_sums *self, double mean, size_t joined) {
    spread found = {0};
    double before = 0, products = 0;
    for (size_t first = 0; first < MAX_BATCHES; first += joined) {
        double part = 0, whole = 0;
        for (size_t i = first; i < first + joined && i < MAX_BATCHES; i++) {
            part += self->parts[i];
            whole += self->wholes[i];
        }
        if (whole == 0)
            continue;
        double deviation = fabs(part - mean * whole) > 1e-9 * fabs(part) ? part - mean * whole : 0;
        found.squares += deviation * deviation;
        found.count++;
        products += deviation * before;
        before = deviation;
    }
    found.correlation = found.squares > 0 ? products / found.squares : 0;
    return found;
}

batch_estimate batch_sums_estimate(const batch_sums *self, double memory) {
    double part = 0, whole = 0, length = ldexp(1, (int)self->merges);
    for (size_t i = 0; i < MAX_BATCHES; i++) {
        part += self->parts[i];
        whole += self->wholes[i];
    }
    batch_estimate found = {whole > 0 ? part / whole : NAN, NAN, length, false};
    for (size_t joined = 1; joined < MAX_BATCHES; joined++) {
        spread batches = spread_of(self, found.mean, joined);
        if (batches.count < FEWEST_BATCHES)
            break;
        double degrees = (double)batches.count - 1, raise = interval_student(degrees) / NORMAL_975;
        found.variance = batches.squares * (1 + 1 / degrees) * raise * raise / (whole * whole);
        found.batch_frames = length * (double)joined;
        if (found.batch_frames >= MEMORIES_PER_BATCH * memory &&
            batches.correlation <= MOST_CORRELATION) {
            found.settled = batches.count >= ENOUGH_BATCHES;
            break;
        }
    }
    return found;
}
