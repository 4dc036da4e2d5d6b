#include "cli/report/chart/scale.h"

#include <math.h>
#include <stdlib.h>

static const double DUST = 1e-9;

scale scale_empty(bool log, double start, double end) {
    return (scale){log, NAN, NAN, start, end, 0};
}

bool scale_takes(const scale *self, double value) {
    return fabs(value) < 1e30 && (!self->log || value > 1e-30);
}

void scale_include(scale *self, double value) {
    if (!scale_takes(self, value))
        return;
    self->low = fmin(self->low, value);
    self->high = fmax(self->high, value);
}

// In logarithms: the greatest of 1, 2 or 5 times a power of ten that is at most `value`. The least
// that is at least `value` is -round_down(-value), as 2 * 5 = 10.
static double round_down(double value) {
    double power = floor(value + DUST), rest = pow(10, value + DUST - power);
    return power + log10(rest >= 5 ? 5 : rest >= 2 ? 2 : 1);
}

static void round_log(scale *self, bool whole) {
    double low = log10(self->low), high = log10(self->high);
    double margin = fmax((high - low) * 0.04, (0.5 - (high - low)) / 2);
    high = whole ? -round_down(-high) : high + margin;
    low = whole ? fmin(round_down(low), high - 1) : low - margin;
    self->low = pow(10, low);
    self->high = pow(10, high);
}

static void round_linear(scale *self, bool whole) {
    if (self->high - self->low <= fmax(fabs(self->high) * 1e-7, 1e-30)) {
        double half = fmax(1, fabs(self->high) / 10);
        self->low -= whole && self->low == 0 ? 0 : half;
        self->high += half;
    }
    double span = self->high - self->low, power = pow(10, floor(log10(span / 7)));
    double least = span / 7 / power - DUST;
    self->step = power * (least <= 1 ? 1 : least <= 2 ? 2 : least <= 5 ? 5 : 10);
    self->low = whole ? floor(self->low / self->step + DUST) * self->step : self->low - span / 30;
    self->high = whole ? ceil(self->high / self->step - DUST) * self->step : self->high + span / 30;
}

void scale_round(scale *self, bool whole) {
    if (isnan(self->low))
        self->low = self->high = 1;
    (self->log ? round_log : round_linear)(self, whole);
}

double scale_place(const scale *self, double value) {
    double share = self->log ? log(fmax(value, 1e-99) / self->low) / log(self->high / self->low)
                             : (value - self->low) / (self->high - self->low);
    return self->start + share * (self->end - self->start);
}

static size_t log_ticks(const scale *self, tick ticks[MAX_TICKS]) {
    size_t count = 0;
    double decades = log10(self->high / self->low);
    int every = (int)ceil(decades / 12);
    for (int power = (int)floor(log10(self->low) - DUST); power <= log10(self->high) + DUST;
         power++)
        for (int digit = 1; digit <= (every > 1 ? 1 : 9) && count < MAX_TICKS; digit++) {
            double value = digit * pow(10, power);
            bool labelled = digit == 1 ? power % every == 0
                                       : (decades < 1.99 && (digit == 2 || digit == 5)) ||
                                             (decades < 0.99 && (digit == 3 || digit == 7));
            if (value >= self->low * (1 - DUST) && value <= self->high * (1 + DUST))
                ticks[count++] = (tick){value, labelled};
        }
    return count;
}

size_t scale_ticks(const scale *self, tick ticks[MAX_TICKS]) {
    if (self->log)
        return log_ticks(self, ticks);
    size_t count = 0;
    double first = ceil(self->low / self->step - DUST);
    for (; count < MAX_TICKS && first + (double)count <= self->high / self->step + DUST; count++)
        ticks[count] = (tick){(first + (double)count) * self->step, true};
    return count;
}

void scale_put_label(const scale *self, double value, FILE *out) {
    double decades = self->log ? log10(self->high / self->low) : 0;
    bool plain = (decades < 1.99 && self->low >= 1e-3) ||
                 (self->high > 1.01 && self->low >= 0.01 && self->high < 1e5);
    if (self->log && !plain) {
        long power = lround(floor(log10(value) + DUST)), digit = lround(value / pow(10, power));
        if (digit > 1)
            fprintf(out, "%ld·", digit);
        fprintf(out, "10<tspan dy=\"-6\" font-size=\"11\">%s%ld</tspan>", power < 0 ? "−" : "",
                labs(power));
        return;
    }
    fputs(value < 0 ? "−" : "", out);
    if (self->log || self->step < 1e-4 || self->high >= 1e6)
        fprintf(out, "%g", fabs(value));
    else
        fprintf(out, "%.*f", (int)fmax(0, ceil(-log10(self->step) - DUST)), fabs(value));
}
