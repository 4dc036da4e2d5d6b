#include "radio/capacity.h"

#include "base/exact_math.h"
#include "radio/channel/fading.h"
#include "radio/modem/modem.h"

#include <math.h>

enum { NOISE_POINTS = 30, OUTAGE_POINTS = 48, MEMO_SIZE = 4 };

// The last few values that were computed.
typedef struct {
    double inputs[MEMO_SIZE], outputs[MEMO_SIZE];
    double (*functions[MEMO_SIZE])(double);
    unsigned next;
} memo;

// 1 - E[log2(1 + exp(-LLR))] by the trapezoid rule, which converges exponentially on this
// integrand. Nodes act on the result, so it avoids libm.
double capacity_at_snr(double snr_db) {
    const double spacing = 0.25;
    double amplitude = channel_amplitude((channel_state){.snr_db = snr_db});
    if (amplitude < 1e-3) // the sum would cancel to rounding noise
        return amplitude * amplitude * (1 - amplitude * amplitude / 2) / (2 * M_LN2);
    double loss = 0, total_weight = 0;
    for (int point = -NOISE_POINTS; point <= NOISE_POINTS; point++) {
        double noise = point * spacing, weight = exact_exp(-noise * noise / 2);
        loss += weight * exact_log(1 + exact_exp(-2 * amplitude * (amplitude + noise)));
        total_weight += weight;
    }
    return 1 - loss / (total_weight * M_LN2);
}

static double recall(memo *self, double (*compute)(double), double input) {
    for (unsigned i = 0; i < MEMO_SIZE; i++)
        if (self->inputs[i] == input && self->functions[i] == compute)
            return self->outputs[i];
    self->next = (self->next + 1) % MEMO_SIZE;
    self->inputs[self->next] = input;
    self->functions[self->next] = compute;
    return self->outputs[self->next] = compute(input);
}

// Receivers ask at every frame, mostly about the same few SNRs. A short frame decodes in the time
// of a few such sums.
static double remembered_capacity(channel_state state) {
    static _Thread_local memo capacities;
    return recall(&capacities, modem_of(state.modulation)->capacity, state.snr_db);
}

double capacity_of_state(channel_state state) {
    if (!state.erases)
        return remembered_capacity(state);
    return state.erasure < 1 ? 1 - fmax(state.erasure, 0) : 0;
}

static double find_limit_db(double rate) {
    if (!(rate > 0 && rate < 1))
        return rate <= 0 ? -INFINITY : rate >= 1 ? INFINITY : NAN;
    double low = -CHANNEL_SNR_LIMIT_DB, high = 20;
    while (high - low > 1e-9) {
        double middle = (low + high) / 2;
        *(capacity_at_snr(middle) < rate ? &low : &high) = middle;
    }
    return high;
}

// After each live change a daemon asks for every link, while frames wait.
double capacity_limit_db(double rate) {
    static _Thread_local memo limits;
    return recall(&limits, find_limit_db, rate);
}

// The probability that the gain lies within `radius` of zero: the real part in closed form, the
// imaginary part by quadrature. Unlike the series for Marcum's Q, this suits any K factor.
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

// `shortfall_db` is the needed SNR less the mean SNR.
static double outage_at(const radio_model *model, double shortfall_db) {
    if (model->fading == FADING_NONE || isinf(shortfall_db))
        return shortfall_db > 0;
    double needed_power = exact_from_db(shortfall_db);
    if (model->fading == FADING_RAYLEIGH)
        return -expm1(-needed_power);
    return rician_below(fading_paths_of(model), sqrt(needed_power));
}

double capacity_outage(const radio_model *model, double rate, double penalty_db) {
    if (model->erases)
        return 1 - model->erasure < rate;
    double needed_db = modem_of(model->modulation)->limit_db(rate) + penalty_db;
    if (!model->trace)
        return outage_at(model, needed_db - model->snr_db);
    double sum = 0;
    for (size_t i = 0; i < model->trace->count; i++)
        sum += outage_at(model, needed_db - model->trace->snr_db[i]);
    return sum / (double)model->trace->count;
}
