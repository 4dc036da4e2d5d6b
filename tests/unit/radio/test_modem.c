#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "radio/capacity.h"
#include "radio/modem/capacity_curve.h"
#include "radio/modem/kernel.h"
#include "support/radio_trial.h"
#include "support/testing.h"

#include "base/cpu.h"

#include <math.h>

static radio_signal send_word(radio_model link, const uint8_t *word, size_t count) {
    return radio_signal_send(&link, 7, 3, word, count);
}

// TS 38.212, 5.4.2.2: f[i + j * Qm] = e[i * E / Qm + j]. TS 38.211, 5.1: even bits of f make the
// real part. The second length fills no whole symbol.
static void symbols_follow_the_standards(void **unused) {
    (void)unused;
    const size_t counts[] = {12 * 1100, 12 * 5 + 1, 1};
    for (modulation which = QPSK; which <= QAM_64; which++)
        for (size_t c = 0; c < COUNT_OF(counts); c++) {
            size_t count = counts[c], each = 2 * (size_t)which, symbols = (count + each - 1) / each;
            uint8_t *word = random_word(count, count);
            radio_signal signal =
                send_word((radio_model){.snr_db = 70, .modulation = which}, word, count);
            assert_int_equal(radio_signal_samples(&signal), 2 * symbols);
            heard_symbol *heard = symbols_of(&signal);
            for (size_t j = 0; j < symbols; j++) {
                unsigned labels[2] = {0};
                for (size_t i = 0; i < each; i++)
                    if (i * symbols + j < count)
                        labels[i % 2] |= (unsigned)bits_get(word, i * symbols + j) << i / 2;
                for (int part = 0; part < 2; part++)
                    assert_near(heard[j].parts[part] / pow(10, 3.5),
                                standard_level(labels[part], which), 0.003);
            }
            assert_near(information_in(&signal, word), 1, 1e-9);
            free(heard);
            free(word);
            radio_signal_clear(&signal);
        }
}

static double exact_llr(double sample, double amplitude, unsigned bits, unsigned place) {
    long double sums[2] = {0};
    for (unsigned label = 0; label < 1U << bits; label++)
        sums[label >> place & 1] +=
            expl(-pow(sample - amplitude * standard_level(label, bits), 2) / 2);
    return (double)logl(sums[0] / sums[1]);
}

// The information that the LLRs lose against exact ones, over the capacity's slope, is their cost
// in dB. The loss is taken as a divergence, which has no statistical noise of the first order.
static void the_demapper_is_within_a_fiftieth_of_a_decibel(void **unused) {
    (void)unused;
    enum { SYMBOLS = 300 };
    double worst_db = 0;
    for (modulation which = QPSK; which <= QAM_64; which++)
        for (int tenths = 1; tenths <= 9; tenths++) {
            const modem *used = modem_of(which);
            double snr_db = used->limit_db(tenths / 10.0), loss = 0;
            size_t count = SYMBOLS * (size_t)used->bits_per_symbol;
            uint8_t *word = random_word(1, count);
            radio_signal signal =
                send_word((radio_model){.snr_db = snr_db, .modulation = which}, word, count);
            heard_symbol *heard = symbols_of(&signal);
            int16_t *llr = llrs_of(&signal);
            for (size_t i = 0; i < count; i++) {
                size_t row = i / SYMBOLS;
                double exact = exact_llr(heard[i % SYMBOLS].parts[row % 2], pow(10, snr_db / 20),
                                         which, (unsigned)row / 2);
                double ours = (double)llr[i] / LLR_UNIT, p = 1 / (1 + exp(exact));
                assert_near(ours, exact, 0.045);
                loss += p * log2((1 + exp(ours)) / (1 + exp(exact))) +
                        (1 - p) * log2((1 + exp(-ours)) / (1 + exp(-exact)));
            }
            double slope = (used->capacity(snr_db + 0.5) - used->capacity(snr_db - 0.5));
            worst_db = fmax(worst_db, loss / (double)count / slope);
            free(llr);
            free(heard);
            free(word);
            radio_signal_clear(&signal);
        }
    print_message("the demapper costs at most %.4f dB\n", worst_db);
    assert_true(worst_db < 0.02);
}

// The sum of each bit's mutual information, integrated over the sample in plain steps.
static double plain_capacity(unsigned bits, double snr_db) {
    double amplitude = pow(10, snr_db / 20), sum = 0;
    for (int step = -600; step <= 600; step++)
        for (unsigned place = 0; place < bits; place++) {
            double density[2] = {1e-300, 1e-300};
            for (unsigned label = 0; label < 1U << bits; label++)
                density[label >> place & 1] +=
                    exp(-pow(step * 0.05 - amplitude * standard_level(label, bits), 2) / 2) /
                    (sqrt(2 * M_PI) * (1 << bits));
            for (int value = 0; value < 2; value++)
                sum += 0.05 * density[value] * log2(2 * density[value] / (density[0] + density[1]));
        }
    return sum / bits;
}

static void capacities_match_a_plain_integral(void **unused) {
    (void)unused;
    const double rates[] = {1e-5, 0.01, 0.3, 0.5, 0.75, 0.95};
    for (modulation which = QPSK; which <= QAM_64; which++) {
        const modem *used = modem_of(which);
        for (size_t i = 0; i < COUNT_OF(rates); i++) {
            double limit_db = capacity_curve_limit_db(capacity_curve_of(which), rates[i]);
            assert_true(plain_capacity(which, limit_db - 0.005) < rates[i]);
            assert_true(plain_capacity(which, limit_db + 0.005) > rates[i]);
            assert_near(used->capacity(used->limit_db(rates[i])), rates[i], 1e-9);
        }
        assert_near(used->capacity(NAN), 0, 0);
        assert_near(used->capacity(INFINITY), 1, 1e-12);
    }
}

// AFF3CT's reference results. Each tolerance covers their statistical error and ours.
static void uncoded_error_rates_match_published_ones(void **unused) {
    (void)unused;
    const struct {
        modulation which;
        bool fades;
        double ebn0_db, ber;
    } points[] = {{QAM_16, false, 8, 0.00915}, {QAM_64, false, 12, 0.0097},
                  {QAM_16, true, 10, 0.0423},  {QAM_16, true, 20, 0.00493},
                  {QAM_64, true, 10, 0.0768},  {QAM_64, true, 20, 0.0106}};
    enum { COUNT = 1200000 };
    uint8_t *word = random_word(2, COUNT);
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        radio_model link = {.snr_db = points[i].ebn0_db + 10 * log10(2 * points[i].which),
                            .modulation = points[i].which,
                            .fading = points[i].fades ? FADING_RAYLEIGH : FADING_NONE,
                            .blocks = FADING_EVERY_SYMBOL};
        radio_signal signal = send_word(link, word, COUNT);
        symbol_errors errors = radio_signal_errors(&signal, word);
        assert_near((double)errors.wrong_bits / COUNT / points[i].ber, 1, 0.05);
        assert_true(errors.wrong_symbols <= errors.wrong_bits);
        radio_signal_clear(&signal);
    }
    free(word);
}

static void kernels_agree(void **unused) {
    (void)unused;
#ifdef __x86_64__
    if (!cpu_supports(KERNEL_AVX2))
        skip();
    enum { COUNT = MODEM_CHUNK - 3 };
    static float amplitudes[COUNT], noise[COUNT];
    static int16_t out[2][2 + MODEM_MAX_LABEL_BITS][MODEM_CHUNK];
    const modem_kernel *kernels[] = {&modem_kernel_portable, &modem_kernel_avx2};
    uint8_t *word = random_word(3, 3 * (size_t)MODEM_CHUNK);
    const uint8_t *rows[] = {word, word + MODEM_CHUNK / 8, word + MODEM_CHUNK / 4};
    channel_gaussian(1, COUNT, noise);
    for (size_t i = 0; i < COUNT; i++)
        amplitudes[i] = (float)pow(10, 4 * random_unit(random_at(4, i)) - 2);
    for (modulation which = BPSK; which <= QAM_64; which++) {
        for (int k = 0; k < 2; k++) {
            kernels[k]->transmit(modem_of(which), rows, amplitudes, noise, COUNT, 3e-3F, out[k][0]);
            kernels[k]->amplify(out[k][0], 3e-3F, amplitudes, noise, noise, COUNT, 1e-3F,
                                out[k][1]);
            kernels[k]->demap(modem_of(which), out[k][0], 3e-3F, amplitudes, COUNT, out[k] + 2);
        }
        assert_memory_equal(out[0], out[1], sizeof out[0]);
    }
    free(word);
#else
    skip();
#endif
}

// Stored seeds depend on these bits.
static void every_machine_gives_the_same_llrs(void **unused) {
    (void)unused;
    uint8_t *word = random_word(5, 5000);
    uint64_t digest = 0;
    for (modulation which = BPSK; which <= QAM_64; which++) {
        radio_model link = {.snr_db = 12,
                            .fading = FADING_RAYLEIGH,
                            .modulation = which,
                            .blocks = which == QAM_64 ? FADING_EVERY_SYMBOL : which + 2,
                            .shadowing_db = 3};
        radio_signal signals[3] = {send_word(link, word, 5000)};
        signals[1] = radio_signal_amplify(&signals[0], &link, 8, 3);
        signals[2] = radio_signal_quantize(&signals[1], 3);
        for (int i = 0; i < 3; i++) {
            int16_t *llr = llrs_of(&signals[i]);
            double capacity = radio_signal_capacity(&signals[i]);
            digest = random_digest(digest, llr, 5000 * sizeof *llr);
            digest = random_digest(digest, &capacity, sizeof capacity);
            free(llr);
            radio_signal_clear(&signals[i]);
        }
    }
    free(word);
    assert_int_equal(digest, 0x9c1848482411a39e);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(symbols_follow_the_standards),
        cmocka_unit_test(the_demapper_is_within_a_fiftieth_of_a_decibel),
        cmocka_unit_test(capacities_match_a_plain_integral),
        cmocka_unit_test(uncoded_error_rates_match_published_ones),
        cmocka_unit_test(kernels_agree),
        cmocka_unit_test(every_machine_gives_the_same_llrs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
