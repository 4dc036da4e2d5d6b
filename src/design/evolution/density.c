#include "design/evolution/density.h"

#include "base/cpu.h"
#include "base/memory.h"
#include "design/evolution/density_kernel.h"
#include "design/optimiser/least_squares.h"

#include <math.h>
#include <pthread.h>

enum { POINTS = DENSITY_POINTS, FIT_POINTS = 400 };

#define LARGEST_LLR 28.0
#define LLR_STEP (LARGEST_LLR / POINTS)
#define FREQUENCY_STEP (M_PI / LARGEST_LLR)
// Nodes divide by their inputs, so no point of a density may be zero.
#define NEAR_ZERO 1e-30

static struct {
    const density_kernel *kernel;
    // Both maps act on 1 - moment, which vanishes for a certain message as a spectrum does.
    density to_moments[POINTS], to_spectrum[POINTS];
    density_measures weights;
} tables;

// The exponents 1, 2, 3, 5, 8, ... of tanh^2 put a moment's edge at every 0.48 of LLR, up to 24.
static void fill_exponents(double exponents[POINTS]) {
    for (int k = 0; k < POINTS; k++)
        exponents[k] = k < 2 ? k + 1 : exponents[k - 1] + exponents[k - 2];
}

// 1 - tanh(llr / 2)^(2 exponent)
static double moment_shortfall(double llr, double exponent) {
    return -expm1(2 * exponent * log1p(-2 / (exp(llr) + 1)));
}

// The mass that one point of a spectrum puts at a magnitude: the inverse cosine transform.
static double mass_from_spectrum(int frequency, double llr) {
    return (frequency ? 2.0 : 1.0) / POINTS * cos(frequency * FREQUENCY_STEP * llr) * cosh(llr / 2);
}

static double entropy_at(double llr) {
    return (log1p(exp(-llr)) + llr / (1 + exp(llr))) / M_LN2;
}

static void fill_from_spectrum(const double exponents[POINTS]) {
    for (int j = 0; j < POINTS; j++) {
        for (int i = 0; i < POINTS; i++) {
            double llr = (i + 0.5) * LLR_STEP, mass = mass_from_spectrum(j, llr);
            tables.weights.entropy.at[j] += mass * entropy_at(llr);
            for (int k = 0; k < POINTS; k++)
                tables.to_moments[j].at[k] += mass * moment_shortfall(llr, exponents[k]);
        }
        // The error has a kink at LLR 0, so it is integrated in closed form.
        double omega = j * FREQUENCY_STEP;
        tables.weights.error.at[j] = (j ? 2 : 1) / (LARGEST_LLR * (1 + 4 * omega * omega));
    }
}

// Writes each point of a spectrum as a sum of moments, for messages of every magnitude at once.
// The weight favours large magnitudes, which decide whether the last errors die out.
static void fit_spectrum_to_moments(const double exponents[POINTS]) {
    double *columns = NEW_ARRAY(double, 2 * POINTS * FIT_POINTS);
    for (int row = 0; row < FIT_POINTS; row++) {
        double llr = (row + 0.5) * LARGEST_LLR / FIT_POINTS, weight = cosh(llr / 4);
        for (int k = 0; k < POINTS; k++) {
            columns[k * FIT_POINTS + row] = weight * moment_shortfall(llr, exponents[k]);
            columns[(POINTS + k) * FIT_POINTS + row] =
                weight * cos(k * FREQUENCY_STEP * llr) / cosh(llr / 2);
        }
    }
    double fitted[POINTS * POINTS];
    least_squares(columns, FIT_POINTS, POINTS, POINTS, fitted);
    free(columns);
    for (int k = 0; k < POINTS; k++) {
        for (int j = 0; j < POINTS; j++)
            tables.to_spectrum[k].at[j] = fitted[k * POINTS + j];
        tables.weights.moment_entropy.at[k] =
            -density_dot(&tables.to_spectrum[k], &tables.weights.entropy);
    }
}

static void fill_tables(void) {
    double exponents[POINTS];
    fill_exponents(exponents);
    fill_from_spectrum(exponents);
    fit_spectrum_to_moments(exponents);
    tables.kernel = &density_kernel_portable;
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        tables.kernel = &density_kernel_avx2;
#endif
}

static const density_kernel *kernel(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_tables);
    return tables.kernel;
}

const density_measures *density_weights(void) {
    kernel();
    return &tables.weights;
}

double density_dot(const density *left, const density *right) {
    double even = 0, odd = 0;
    for (int i = 0; i < POINTS; i += 2) {
        even += left->at[i] * right->at[i];
        odd += left->at[i + 1] * right->at[i + 1];
    }
    return even + odd;
}

density density_product(const density *left, const density *right) {
    density product;
    for (int i = 0; i < POINTS; i++)
        product.at[i] = left->at[i] * right->at[i];
    return product;
}

density density_of_channel(double snr_db) {
    double snr = pow(10, snr_db / 10);
    density spectrum;
    for (int j = 0; j < POINTS; j++) {
        double omega = j * FREQUENCY_STEP;
        spectrum.at[j] = exp(-snr * (0.5 + 2 * omega * omega)) + NEAR_ZERO;
    }
    return spectrum;
}

void density_to_moments(const density *spectrum, density *moments) {
    kernel()->transform(tables.to_moments, spectrum, moments);
    for (int k = 0; k < POINTS; k++) {
        double moment = 1 - moments->at[k];
        moment = moment < 1 ? moment : 1;
        moments->at[k] = moment > NEAR_ZERO ? moment : NEAR_ZERO;
    }
}

void density_to_spectrum(const density *moments, density *spectrum) {
    density shortfall;
    for (int k = 0; k < POINTS; k++)
        shortfall.at[k] = 1 - moments->at[k];
    kernel()->transform(tables.to_spectrum, &shortfall, spectrum);
    for (int j = 0; j < POINTS; j++)
        spectrum->at[j] += NEAR_ZERO;
}

void density_through_nodes(const node_set *nodes, const density *in, density *out) {
    kernel()->through_nodes(nodes, in, out);
}

void density_measure_nodes(const node_set *nodes, const density *in, const density *weights,
                           double *measures) {
    kernel()->measure_nodes(nodes, in, weights, measures);
}
