#include "measure/interval.h"

#include <math.h>

static double log_gamma(double x) {
    int sign;
    return lgamma_r(x, &sign);
}

// P(X >= hits) for X binomial. With p at most hits / trials the terms fall from the first on.
static double upper_tail(double hits, double trials, double p) {
    double term = exp(log_gamma(trials + 1) - log_gamma(hits + 1) - log_gamma(trials - hits + 1) +
                      hits * log(p) + (trials - hits) * log1p(-p));
    double sum = 0;
    for (uint64_t k = (uint64_t)hits; k <= (uint64_t)trials && term > sum * 1e-16; k++) {
        sum += term;
        term *= (trials - (double)k) / ((double)k + 1) * p / (1 - p);
    }
    return sum;
}

static double lower_bound(uint64_t hits, uint64_t trials) {
    double low = 0, high = (double)hits / (double)trials;
    for (int step = 0; hits > 0 && step < 52; step++) {
        double middle = (low + high) / 2;
        *(upper_tail((double)hits, (double)trials, middle) < 0.025 ? &low : &high) = middle;
    }
    return low;
}

interval interval_binomial(uint64_t hits, uint64_t trials) {
    if (trials == 0)
        return (interval){0, 1};
    return (interval){lower_bound(hits, trials), 1 - lower_bound(trials - hits, trials)};
}

interval interval_effective(double share, double trials) {
    const double most_trials = 1e9; // with more, the logarithms of the factorials cancel to noise
    if (!(share >= 0 && share <= 1 && trials >= 1 && isfinite(trials)))
        return (interval){0, 1};
    // For a small share only the number of hits counts, so fewer trials can stand in.
    double scale = fmax(1, fmin(trials / most_trials, 1e-3 / share));
    uint64_t whole = (uint64_t)fmin(round(trials / scale), 1e13);
    double hits = share * scale * (double)whole, fewer = floor(hits + 1e-6), rest = hits - fewer;
    interval bounds = interval_binomial((uint64_t)fewer, whole);
    if (rest > 1e-6) {
        interval next = interval_binomial((uint64_t)fewer + 1, whole);
        bounds.low += rest * (next.low - bounds.low);
        bounds.high += rest * (next.high - bounds.high);
    }
    return (interval){bounds.low / scale, bounds.high / scale};
}

// Fisher's expansion about the normal distribution (Abramowitz and Stegun, 26.7.5).
double interval_student(double degrees) {
    return NORMAL_975 +
           (2.372272 + (2.822499 + (2.555850 + 1.589534 / degrees) / degrees) / degrees) / degrees;
}
