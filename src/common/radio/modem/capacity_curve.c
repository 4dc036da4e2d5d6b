#include "radio/modem/capacity_curve.h"

#include "base/numeric/exact_math.h"
#include "radio/channel/fading.h"

#include <math.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>

// Each octave of the amplitude is cut into equal parts, so a number's own bits give its place.
enum {
    PART_BITS = 5,
    FIRST_OCTAVE = -6, // below, the capacity is proportional to the SNR
    OCTAVES = 12,      // above, it is 1
    POINTS = (OCTAVES << PART_BITS) + 1,
    FRACTION_BITS = 52 - PART_BITS,
    NOISE_POINTS = 22,
};
static const uint64_t FIRST_PLACE = (uint64_t)(1023 + FIRST_OCTAVE) << PART_BITS;

struct capacity_curve {
    atomic_bool ready;
    double values[POINTS]; // they never fall
};

static double amplitude_of(size_t point) {
    uint64_t bits = (FIRST_PLACE + point) << FRACTION_BITS;
    double amplitude;
    memcpy(&amplitude, &bits, sizeof amplitude);
    return amplitude;
}

// The sum over the label's bits of -ln P(the bit as sent | the sample).
static double equivocation(const modem *used, double amplitude, unsigned sent, double noise) {
    unsigned bits = modem_label_bits(used);
    double all = 0, agreeing[MODEM_MAX_LABEL_BITS] = {0}, product = 1;
    for (unsigned label = 0; label < 1U << bits; label++) {
        double gap = amplitude * ((double)used->levels[sent] - used->levels[label]);
        double exponent = -gap * (gap / 2 + noise);
        double likelihood = label == sent ? 1 : exponent < -40 ? 0 : exact_exp(exponent);
        all += likelihood;
        for (unsigned place = 0; place < bits; place++)
            agreeing[place] += (label ^ sent) >> place & 1 ? 0 : likelihood;
    }
    for (unsigned place = 0; place < bits; place++)
        product *= all / agreeing[place];
    return exact_log(product);
}

// By the trapezoid rule over the noise. By symmetry, the positive levels stand for all.
static double integrate(const modem *used, double amplitude) {
    const double spacing = 1.0 / 3;
    unsigned bits = modem_label_bits(used);
    double loss = 0, total_weight = 0;
    for (int point = -NOISE_POINTS; point <= NOISE_POINTS; point++) {
        double noise = point * spacing, weight = exact_exp(-noise * noise / 2);
        for (unsigned sent = 0; sent < 1U << bits; sent += 2) {
            loss += weight * equivocation(used, amplitude, sent, noise);
            total_weight += weight;
        }
    }
    return 1 - loss / (total_weight * bits * M_LN2);
}

const capacity_curve *capacity_curve_of(modulation which) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static capacity_curve curves[MODEM_COUNT];
    capacity_curve *self = &curves[which];
    if (atomic_load(&self->ready))
        return self;
    pthread_mutex_lock(&lock);
    if (!atomic_load(&self->ready)) {
        double last = 0;
        for (size_t point = 0; point < POINTS; point++)
            self->values[point] = last =
                last < 1 ? fmax(last, integrate(modem_of(which), amplitude_of(point))) : 1;
        self->values[POINTS - 1] = 1;
        atomic_store(&self->ready, true);
    }
    pthread_mutex_unlock(&lock);
    return self;
}

double capacity_curve_at(const capacity_curve *self, double amplitude) {
    const uint64_t part = UINT64_C(1) << FRACTION_BITS;
    if (amplitude < amplitude_of(0)) {
        double ratio = amplitude / amplitude_of(0);
        return self->values[0] * ratio * ratio;
    }
    if (!(amplitude < amplitude_of(POINTS - 1)))
        return 1;
    uint64_t bits;
    memcpy(&bits, &amplitude, sizeof bits);
    const double *below = &self->values[bits / part - FIRST_PLACE];
    return below[0] + (below[1] - below[0]) * ((double)(int64_t)(bits % part) / (double)part);
}

double capacity_curve_limit_db(const capacity_curve *self, double rate) {
    if (!(rate > 0 && rate < 1))
        return rate <= 0 ? -INFINITY : rate >= 1 ? INFINITY : NAN;
    if (rate <= self->values[0])
        return fmax(2 * exact_to_db(amplitude_of(0)) +
                        exact_to_db(fmax(rate, 1e-300) / self->values[0]),
                    -CHANNEL_SNR_LIMIT_DB);
    size_t low = 0, high = POINTS - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(self->values[middle] < rate ? &low : &high) = middle;
    }
    double share = (rate - self->values[low]) / (self->values[high] - self->values[low]);
    return 2 * exact_to_db(amplitude_of(low) + share * (amplitude_of(high) - amplitude_of(low)));
}

double capacity_curve_ergodic(const capacity_curve *self, const radio_model *link,
                              double amplitude) {
    const fading_law *law = fading_law_of(link);
    double loss = 0, gain = 0;
    for (int i = 0; i < FADING_LAW_POINTS; i++) {
        double capacity = capacity_curve_at(self, amplitude * law->amplitudes[i]);
        gain += law->weights[i] * capacity;
        loss += law->weights[i] * (1 - capacity);
    }
    return gain / (gain + loss); // exactly 0 or 1 at the ends
}
