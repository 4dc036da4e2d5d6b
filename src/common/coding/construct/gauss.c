#include "coding/construct/gauss.h"

#include "base/numeric/exact_math.h"

#include <math.h>
#include <pthread.h>

enum { STEPS_PER_SIGMA = 4, FIRST_STEP = -16 * STEPS_PER_SIGMA, STEP_COUNT = 24 * STEPS_PER_SIGMA };

static gauss_tables tables;

double gauss_knot(uint32_t index) {
    uint32_t bits = (GAUSS_FIRST_KNOT + index) << GAUSS_STEP_BITS;
    float snr;
    memcpy(&snr, &bits, sizeof snr);
    return snr;
}

// The mean of log2(1 + exp(-LLR)) over the noise.
static double entropy_at(double snr, const double *density) {
    double sum = 0, weight = 0;
    for (int i = 0; i < STEP_COUNT; i++) {
        double failure_model =
            exact_exp(-2 * (snr + sqrt(snr) * (FIRST_STEP + i) / STEPS_PER_SIGMA));
        sum += density[i] * (failure_model < 1e-8 ? failure_model : exact_log(1 + failure_model));
        weight += density[i];
    }
    return sum / weight / M_LN2;
}

// The SNR with this capacity. Below the first knot, the two are in proportion.
static double snr_of_capacity(double capacity, const double *entropy) {
    if (capacity <= 1 - entropy[0])
        return gauss_knot(0) * capacity / (1 - entropy[0]);
    uint32_t low = 0, high = GAUSS_KNOTS;
    while (high - low > 1) {
        uint32_t middle = (low + high) / 2;
        *(entropy[middle] > 1 - capacity ? &low : &high) = middle;
    }
    double part =
        exact_log(entropy[low] / (1 - capacity)) / exact_log(entropy[low] / entropy[high]);
    return gauss_knot(low) + part * (gauss_knot(high) - gauss_knot(low));
}

void gauss_join_knots(gauss_piece *table, const double *values) {
    for (uint32_t i = 0; i < GAUSS_KNOTS; i++) {
        double slope = (values[i + 1] - values[i]) / (gauss_knot(i + 1) - gauss_knot(i));
        table[i] = (gauss_piece){(float)(values[i] - slope * gauss_knot(i)), (float)slope};
    }
}

static void fill_tables(void) {
    double density[STEP_COUNT], entropy[GAUSS_KNOTS + 1], reciprocal[GAUSS_KNOTS + 1];
    for (int i = 0; i < STEP_COUNT; i++) {
        double noise = (double)(FIRST_STEP + i) / STEPS_PER_SIGMA;
        density[i] = exact_exp(-noise * noise / 2);
    }
    for (uint32_t i = 0; i <= GAUSS_KNOTS; i++)
        entropy[i] = entropy_at(gauss_knot(i), density);
    for (uint32_t i = 0; i <= GAUSS_KNOTS; i++)
        reciprocal[i] = snr_of_capacity(entropy[i], entropy);
    gauss_join_knots(tables.entropy, entropy);
    gauss_join_knots(tables.reciprocal, reciprocal);
}

const gauss_tables *gauss_tables_get(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return &tables;
}

float gauss_snr_of_entropy(float entropy) {
    const gauss_piece *table = gauss_tables_get()->entropy;
    float snr = GAUSS_LEAST_SNR;
    for (uint32_t i = 0; i < GAUSS_KNOTS - 1 && gauss_value(table, snr) > entropy; i++)
        snr = (float)gauss_knot(i);
    return snr;
}
