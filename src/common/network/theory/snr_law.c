#include "network/theory/snr_law.h"

#include "base/memory.h"
#include "radio/capacity.h"
#include "radio/modem/modem.h"

#include <math.h>

// Around the mean. Logarithms of the probability lie almost on straight lines.
enum {
    BELOW_DB = 70,
    ABOVE_DB = 30,
    POINTS_PER_DB = 4,
    POINTS = (BELOW_DB + ABOVE_DB) * POINTS_PER_DB + 1
};
static const double LEAST = 1e-300;

struct snr_law {
    double lowest_db;
    double logarithms[POINTS]; // rising
};

snr_law *snr_law_create(const radio_model *link, double rate, double penalty_db) {
    snr_law *self = NEW(snr_law);
    rate = fmin(rate, 0.95);
    double limit_db = modem_of(link->modulation)->limit_db(rate);
    self->lowest_db = link->snr_db - penalty_db - BELOW_DB;
    for (int i = 0; i < POINTS; i++) {
        double snr_db = self->lowest_db + (double)i / POINTS_PER_DB;
        double below = fmax(capacity_outage(link, rate, snr_db + penalty_db - limit_db), LEAST);
        self->logarithms[i] = i ? fmax(log(below), self->logarithms[i - 1]) : log(below);
    }
    return self;
}

double snr_law_below(const snr_law *self, double snr_db) {
    double place = fmin((snr_db - self->lowest_db) * POINTS_PER_DB, POINTS - 1);
    double left = fmin(fmax(floor(place), 0), POINTS - 2);
    const double *pair = &self->logarithms[(size_t)left];
    return isfinite(place) ? exp(pair[0] + (place - left) * (pair[1] - pair[0])) : 0;
}

double snr_law_quantile_db(const snr_law *self, double probability) {
    double wanted = fmin(log(fmax(probability, LEAST)), self->logarithms[POINTS - 1]);
    size_t low = 0, high = POINTS - 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *(self->logarithms[middle] < wanted ? &low : &high) = middle;
    }
    double rise = self->logarithms[high] - self->logarithms[low];
    double part = rise > 0 ? (wanted - self->logarithms[low]) / rise : 0;
    return self->lowest_db + ((double)low + part) / POINTS_PER_DB;
}
