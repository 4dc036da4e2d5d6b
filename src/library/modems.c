// The modems on floats. Their levels, their interleaver and their demapper are the daemons' own.
#include "library/call.h"

#include "base/cpu.h"
#include "base/numeric/random.h"
#include "radio/modem/kernel.h"

#include <math.h>

// The demapper takes 16-bit samples with one step for a chunk, so the strongest sample sets the
// precision of all. Beyond these, the LLRs are at their limit anyway.
static const float HIGHEST_SNR_DB = 60, LARGEST_SAMPLE = 2000;

typedef struct {
    const float *db;
    size_t count, run; // each of the `count` values holds for `run` symbols
} snr_runs;

static bool find_modem(const char *name, modulation *which, failure *why) {
    const char *names[MODEM_COUNT + 1] = {0};
    for (modulation i = 0; i < MODEM_COUNT; i++)
        names[i] = modem_of(i)->name;
    return read_choice(name, names, "modulation", which, why);
}

static bool read_snr(snr_runs *snr, size_t symbols, failure *why) {
    if (!symbols)
        return true;
    if (!snr->count || symbols % snr->count)
        return fail_input(why, "%zu values of snr_db do not divide %zu symbols into equal runs",
                          snr->count, symbols);
    if (!check_given(snr->db, "snr_db", why))
        return false;
    for (size_t i = 0; i < snr->count; i++)
        if (isnan(snr->db[i]))
            return fail_input(why, "snr_db has a NaN");
    snr->run = symbols / snr->count;
    return true;
}

// Writes sqrt(snr) for `count` symbols from `first` on.
static void find_amplitudes(const snr_runs *snr, size_t first, size_t count, float highest_db,
                            float *amplitudes) {
    for (size_t i = 0; i < count;) {
        size_t run = (first + i) / snr->run, end = (run + 1) * snr->run - first;
        float amplitude =
            (float)channel_amplitude((channel_state){.snr_db = fminf(snr->db[run], highest_db)});
        for (; i < end && i < count; i++)
            amplitudes[i] = amplitude;
    }
}

static size_t chunk_size(size_t first, size_t count) {
    return count - first < MODEM_CHUNK ? count - first : MODEM_CHUNK;
}

static bool tell_shape(const char *name, unsigned *bits, unsigned *dimensions, failure *why) {
    modulation which;
    if (!find_modem(name, &which, why) || !check_given(bits, "bits_per_symbol", why) ||
        !check_given(dimensions, "dimensions", why))
        return false;
    *bits = modem_of(which)->bits_per_symbol;
    *dimensions = modem_of(which)->dimensions;
    return true;
}

bilayer_status bilayer_modem_shape(const char *modem_name, unsigned *bits_per_symbol,
                                   unsigned *dimensions) {
    LIBRARY_CALL(tell_shape(modem_name, bits_per_symbol, dimensions, why));
}

static bool find_snr(const char *name, double rate, double ebn0_db, double *snr_db, failure *why) {
    modulation which;
    if (!find_modem(name, &which, why) || !check_given(snr_db, "snr_db", why))
        return false;
    if (!(rate >= 1e-9 && rate <= 1e3) || isnan(ebn0_db))
        return fail_input(why, "give a rate such as 0.5 and an Eb/N0 in dB, not %g and %g", rate,
                          ebn0_db);
    const modem *used = modem_of(which);
    *snr_db = ebn0_db + modem_snr_over_energy_db(used, rate * used->bits_per_symbol);
    return true;
}

bilayer_status bilayer_snr_from_ebn0(const char *modem_name, double rate, double ebn0_db,
                                     double *snr_db) {
    LIBRARY_CALL(find_snr(modem_name, rate, ebn0_db, snr_db, why));
}

static void modulate_frame(modulation which, const uint8_t *word, size_t n, float *samples) {
    const modem *used = modem_of(which);
    size_t symbols = modem_symbols(which, n);
    unsigned places = modem_label_bits(used);
    float scale = 1 / sqrtf((float)used->dimensions);
    for (unsigned dimension = 0; dimension < used->dimensions; dimension++)
        for (size_t symbol = 0; symbol < symbols; symbol++) {
            unsigned label = 0;
            for (unsigned place = 0; place < places; place++) {
                size_t bit = modem_row_start(used, symbols, dimension, place) + symbol;
                label |= bit < n ? (unsigned)word[bit] << place : 0;
            }
            samples[symbol * used->dimensions + dimension] = scale * used->levels[label];
        }
}

static bool modulate(const char *name, size_t frames, size_t n, const uint8_t *words,
                     float *samples, failure *why) {
    modulation which;
    if (!find_modem(name, &which, why) || !check_array(words, frames, n, "words", why) ||
        !check_array(samples, frames, n, "samples", why))
        return false;
    uint8_t seen = 0;
    for (size_t i = 0; i < frames * n; i++)
        seen |= words[i];
    if (seen > 1)
        return fail_input(why, "words must hold only 0s and 1s, one in each byte");
    for (size_t frame = 0; n && frame < frames; frame++)
        modulate_frame(which, words + frame * n, n, samples + frame * modem_samples(which, n));
    return true;
}

bilayer_status bilayer_modulate(const char *modem_name, size_t frames, size_t n,
                                const uint8_t *words, float *samples) {
    LIBRARY_CALL(modulate(modem_name, frames, n, words, samples, why));
}

static bool add_noise(size_t symbols, unsigned dimensions, snr_runs snr, uint64_t seed,
                      float *samples, failure *why) {
    if (dimensions < 1 || dimensions > 2)
        return fail_input(why, "a symbol has 1 or 2 dimensions, not %u", dimensions);
    if (!check_array(samples, symbols, dimensions, "samples", why) || !read_snr(&snr, symbols, why))
        return false;
    for (size_t i = 0; symbols && i < snr.count; i++)
        if (snr.db[i] <= -CHANNEL_SNR_LIMIT_DB)
            return fail_input(why, "snr_db must be above %d, not %g", -CHANNEL_SNR_LIMIT_DB,
                              snr.db[i]);
    float amplitudes[MODEM_CHUNK], noise[2 * MODEM_CHUNK], root = sqrtf((float)dimensions);
    for (size_t first = 0; first < symbols; first += MODEM_CHUNK) {
        size_t count = chunk_size(first, symbols);
        find_amplitudes(&snr, first, count, INFINITY, amplitudes);
        channel_gaussian(random_at(seed, first), count * dimensions, noise);
        for (size_t i = 0; i < count * dimensions; i++)
            samples[first * dimensions + i] +=
                noise[i] / (root * amplitudes[i >> (dimensions - 1)]);
    }
    return true;
}

bilayer_status bilayer_add_noise(size_t symbols, unsigned dimensions, const float *snr_db,
                                 size_t snr_count, uint64_t seed, float *samples) {
    LIBRARY_CALL(
        add_noise(symbols, dimensions, (snr_runs){snr_db, snr_count, 0}, seed, samples, why));
}

// Scales one dimension's samples to noise of variance 1, and returns their step.
static float digitise(const float *samples, unsigned dimensions, const float *amplitudes,
                      size_t count, int16_t *digits) {
    float scaled[MODEM_CHUNK], root = sqrtf((float)dimensions), peak = 1;
    for (size_t i = 0; i < count; i++) {
        float value = samples[i * dimensions] * amplitudes[i] * root;
        value = value < LARGEST_SAMPLE ? value : LARGEST_SAMPLE;
        scaled[i] = value > -LARGEST_SAMPLE ? value : -LARGEST_SAMPLE;
        peak = fabsf(scaled[i]) > peak ? fabsf(scaled[i]) : peak;
    }
    float per_step = (INT16_MAX - 1) / peak;
    for (size_t i = 0; i < count; i++)
        digits[i] = (int16_t)(scaled[i] * per_step + copysignf(0.5F, scaled[i]));
    return 1 / per_step;
}

static const modem_kernel *pick_kernel(void) {
#ifdef __x86_64__
    if (cpu_kernel() >= KERNEL_AVX2)
        return &modem_kernel_avx2;
#endif
    return &modem_kernel_portable;
}

static void demap_frame(modulation which, const modem_kernel *kernel, const snr_runs *snr,
                        size_t frame, size_t n, const float *samples, float *llr) {
    const modem *used = modem_of(which);
    size_t symbols = modem_symbols(which, n);
    float amplitudes[MODEM_CHUNK];
    int16_t digits[MODEM_CHUNK], rows[MODEM_MAX_LABEL_BITS][MODEM_CHUNK];
    for (size_t first = 0; first < symbols; first += MODEM_CHUNK) {
        size_t count = chunk_size(first, symbols), at = frame * symbols + first;
        find_amplitudes(snr, at, count, HIGHEST_SNR_DB, amplitudes);
        for (unsigned dimension = 0; dimension < used->dimensions; dimension++) {
            float step = digitise(samples + at * used->dimensions + dimension, used->dimensions,
                                  amplitudes, count, digits);
            kernel->demap(used, digits, step, amplitudes, count, rows);
            for (unsigned place = 0; place < modem_label_bits(used); place++) {
                size_t start = modem_row_start(used, symbols, dimension, place) + first;
                for (size_t i = 0; i < count && start + i < n; i++)
                    llr[frame * n + start + i] = (float)rows[place][i] / LLR_UNIT;
            }
        }
    }
}

static bool demap(const char *name, size_t frames, size_t n, snr_runs snr, const float *samples,
                  float *llr, failure *why) {
    modulation which;
    if (!find_modem(name, &which, why) || !check_array(samples, frames, n, "samples", why) ||
        !check_array(llr, frames, n, "llr", why) ||
        !read_snr(&snr, frames * modem_symbols(which, n), why))
        return false;
    for (size_t i = 0, count = frames * modem_samples(which, n); i < count; i++)
        if (!isfinite(samples[i]))
            return fail_input(why, "the samples have a NaN or an infinite value");
    const modem_kernel *kernel = pick_kernel();
    for (size_t frame = 0; n && frame < frames; frame++)
        demap_frame(which, kernel, &snr, frame, n, samples, llr);
    return true;
}

bilayer_status bilayer_demap(const char *modem_name, size_t frames, size_t n, const float *snr_db,
                             size_t snr_count, const float *samples, float *llr) {
    LIBRARY_CALL(demap(modem_name, frames, n, (snr_runs){snr_db, snr_count, 0}, samples, llr, why));
}
