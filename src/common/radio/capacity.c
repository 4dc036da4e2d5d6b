#include "radio/capacity.h"

#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/modem/modem.h"

#include <math.h>
#include <pthread.h>

enum { NOISE_POINTS = 30, MEMO_SIZE = 4, KEPT_LIMITS = 4096 };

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
    double low = -CHANNEL_SNR_LIMIT_DB, high = 20;
    while (high - low > 1e-9) {
        double middle = (low + high) / 2;
        *(capacity_at_snr(middle) < rate ? &low : &high) = middle;
    }
    return high;
}

// After each live change a daemon asks for every link, while frames wait, and theory asks for the
// same few hundred rates on every link. Two rates may share a place; the older one is forgotten.
double capacity_limit_db(double rate) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static struct { double rate, limit_db; } kept[KEPT_LIMITS];
    if (!(rate > 0 && rate < 1))
        return rate <= 0 ? -INFINITY : rate >= 1 ? INFINITY : NAN;
    size_t place = random_digest(0, &rate, sizeof rate) % KEPT_LIMITS;
    pthread_mutex_lock(&lock);
    double limit_db = kept[place].rate == rate ? kept[place].limit_db : NAN;
    pthread_mutex_unlock(&lock);
    if (!isnan(limit_db))
        return limit_db;
    limit_db = find_limit_db(rate);
    pthread_mutex_lock(&lock);
    kept[place].rate = rate;
    kept[place].limit_db = limit_db;
    pthread_mutex_unlock(&lock);
    return limit_db;
}
