#include "radio/channel/fading.h"

#include "base/exact_math.h"
#include "base/random.h"

#include <math.h>

enum { MAX_LEVELS = 62 };

typedef struct {
    double re, im;
} gain;

// Two standard normal values that belong to this frame, by Marsaglia's polar method.
static gain innovation(uint64_t key, uint64_t frame) {
    random_stream stream = {random_at(key, frame), 0};
    for (;;) {
        double re = 2 * random_unit(random_next(&stream)) - 1;
        double im = 2 * random_unit(random_next(&stream)) - 1;
        double square = re * re + im * im;
        if (square < 1) {
            double scale = sqrt(-2 * exact_log(square) / square);
            return (gain){re * scale, im * scale};
        }
    }
}

// The Gauss-Markov process g[t] = rho g[t-1] + sqrt(1 - rho^2) w[t], without running it from the
// start: frames far enough apart are independent, and the frame midway between two known ones has
// a known Gaussian law given those two. Bisection thus reaches any frame in a few steps.
static gain scattered_gain(double rho, uint64_t key, uint64_t frame) {
    if (rho >= 1)
        return innovation(key, 0);
    double correlation[MAX_LEVELS + 1] = {rho}; // over 2^level frames
    unsigned level = 0;
    for (; level < MAX_LEVELS && fabs(correlation[level]) > 0x1p-53; level++)
        correlation[level + 1] = correlation[level] * correlation[level];
    uint64_t start = frame >> level << level;
    gain left = innovation(key, start);
    if (start == frame)
        return left;
    gain right = innovation(key, start + (UINT64_C(1) << level));
    while (start != frame && level-- > 0) {
        uint64_t middle = start + (UINT64_C(1) << level);
        double r = correlation[level];
        double pull = r / (1 + r * r), spread = sqrt((1 - r * r) / (1 + r * r));
        gain fresh = innovation(key, middle);
        gain between = {pull * (left.re + right.re) + spread * fresh.re,
                        pull * (left.im + right.im) + spread * fresh.im};
        if (frame >= middle) {
            start = middle;
            left = between;
        } else {
            right = between;
        }
    }
    return left;
}

fading_paths fading_paths_of(const radio_model *model) {
    double k = model->fading == FADING_RICIAN ? model->k_factor : 0;
    return (fading_paths){sqrt(k / (k + 1)), sqrt(0.5 / (k + 1))};
}

double fading_gain_db(const radio_model *model, uint64_t key, uint64_t frame) {
    fading_paths paths = fading_paths_of(model);
    gain scattered = scattered_gain(model->correlation, key, frame);
    double re = paths.direct + paths.spread * scattered.re, im = paths.spread * scattered.im;
    return exact_to_db(fmax(re * re + im * im, 1e-30));
}
