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
