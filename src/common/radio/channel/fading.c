#include "radio/channel/fading.h"

#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/channel/tilt.h"

#include <math.h>

enum { MAX_LEVELS = 62, OUTAGE_POINTS = 48 };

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

static gain gain_at(const radio_model *model, uint64_t key, uint64_t frame) {
    fading_paths paths = fading_paths_of(model);
    double depth_db = tilt_depth_db(model, TILT_FADING, key, frame);
    if (depth_db > 0) {
        double divisor = exact_from_db(depth_db);
        paths = (fading_paths){paths.direct / divisor, paths.spread / sqrt(divisor)};
    }
    gain scattered = scattered_gain(model->correlation, key, frame);
    return (gain){paths.direct + paths.spread * scattered.re, paths.spread * scattered.im};
}

double fading_power(const radio_model *model, uint64_t key, uint64_t frame) {
    gain drawn = gain_at(model, key, frame);
    return fmax(drawn.re * drawn.re + drawn.im * drawn.im, 1e-30);
}

double fading_shadow(const radio_model *model, uint64_t key, uint64_t frame) {
    return innovation(key, frame).re -
           tilt_depth_db(model, TILT_SHADOWING, key, frame) / model->shadowing_db;
}

// I0(x) / e^x, by its power series or, for a large x, its asymptotic one.
static double scaled_bessel(double x) {
    double sum = 1, term = 1;
    if (x > 20) {
        for (int k = 1; k <= 10; k++)
            sum += term *= (2 * k - 1) * (2 * k - 1) / (8 * k * x);
        return sum / sqrt(2 * M_PI * x);
    }
    for (int k = 1; term > 1e-16 * sum; k++)
        sum += term *= x * x / (4 * k * k);
    return sum * exact_exp(-x);
}

// The points are evenly spaced in decibels, which resolves the deep fades.
static void tabulate_law(fading_paths paths, fading_law *law) {
    double high = paths.direct + 8 * paths.spread;
    double low = fmax(paths.direct - 8 * paths.spread, 1e-5 * high);
    double spacing = exact_log(high / low) / (FADING_LAW_POINTS - 1), total = 0;
    for (int i = 0; i < FADING_LAW_POINTS; i++) {
        law->amplitudes[i] = low * exact_exp(i * spacing);
        double r = law->amplitudes[i] / paths.spread, direct = paths.direct / paths.spread;
        total += law->weights[i] =
            r * r * exact_exp(-(r - direct) * (r - direct) / 2) * scaled_bessel(r * direct);
    }
    for (int i = 0; i < FADING_LAW_POINTS; i++)
        law->weights[i] /= total;
}

const fading_law *fading_law_of(const radio_model *model) {
    static _Thread_local fading_law law;
    static _Thread_local double spread;
    fading_paths paths = fading_paths_of(model);
    if (paths.spread != spread)
        tabulate_law(paths, &law);
    spread = paths.spread;
    return &law;
}

// The real part in closed form, and the imaginary part by quadrature. Unlike the series for
// Marcum's Q, this suits any K factor.
static double rician_below(fading_paths paths, double radius) {
    double direct = paths.direct / paths.spread, edge = radius / paths.spread;
    double reach = fmin(edge, 9), sum = 0;
    for (int point = 0; point < OUTAGE_POINTS; point++) {
        double angle = (point + 0.5) * M_PI_2 / OUTAGE_POINTS, im = reach * sin(angle);
        double re = sqrt(edge * edge - im * im);
        double inside = erfc((direct - re) * M_SQRT1_2) - erfc((direct + re) * M_SQRT1_2);
        sum += inside * exp(-im * im / 2) * reach * cos(angle);
    }
    return fmin(sum * M_PI_2 / OUTAGE_POINTS / sqrt(2 * M_PI), 1);
}

double fading_below(const radio_model *model, double power) {
    return model->fading == FADING_RAYLEIGH ? -expm1(-power)
                                            : rician_below(fading_paths_of(model), sqrt(power));
}
