#include "coding/ladder/soft_bit.h"

#include "base/numeric/exact_math.h"

#include <math.h>
#include <pthread.h>

enum { STEPS_PER_SIGMA = 4, STEP_COUNT = 32 * STEPS_PER_SIGMA };

static soft_bit_tables tables;

// The mean of tanh equals that of its square, which keeps its digits at a low SNR.
static double loss_at(double snr, const double *density) {
    double soft_bit = 0, rest = 0;
    for (int i = 0; i < STEP_COUNT; i++) {
        double odds =
            exact_exp(-2 * fabs(snr + sqrt(snr) * (i - STEP_COUNT / 2.0) / STEPS_PER_SIGMA));
        double share = density[i] / ((1 + odds) * (1 + odds));
        soft_bit += share * (1 - odds) * (1 - odds);
        rest += share * 4 * odds;
    }
    return rest < 1e-8 * soft_bit ? rest / soft_bit : exact_log(1 + rest / soft_bit);
}

// At a low SNR, the soft bit equals the SNR.
static double snr_of_loss(double wanted, const double *loss) {
    if (wanted >= loss[0])
        return exact_exp(-fmin(wanted, 30));
    uint32_t high = 1;
    while (loss[high] > wanted)
        high++;
    double part = exact_log(loss[high - 1] / wanted) / exact_log(loss[high - 1] / loss[high]);
    return gauss_knot(high - 1) + part * (gauss_knot(high) - gauss_knot(high - 1));
}

static void fill_tables(void) {
    double density[STEP_COUNT], loss[GAUSS_KNOTS + 1], snr[GAUSS_KNOTS + 1], soft[GAUSS_KNOTS + 1];
    for (int i = 0; i < STEP_COUNT; i++) {
        double noise = (i - STEP_COUNT / 2.0) / STEPS_PER_SIGMA;
        density[i] = exact_exp(-noise * noise / 2);
    }
    for (uint32_t i = 0; i <= GAUSS_KNOTS; i++)
        loss[i] = loss_at(gauss_knot(i), density);
    for (uint32_t i = 0; i <= GAUSS_KNOTS; i++) {
        snr[i] = snr_of_loss(gauss_knot(i), loss);
        soft[i] = exact_exp(-fmin(gauss_knot(i), 30));
    }
    gauss_join_knots(tables.loss, loss);
    gauss_join_knots(tables.snr, snr);
    gauss_join_knots(tables.soft_bit, soft);
}

const soft_bit_tables *soft_bit_tables_get(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return &tables;
}
