// Statistical checks are seeded, and allow 4.5 standard errors unless they say otherwise.
#include "base/bits.h"
#include "base/cpu.h"
#include "base/memory.h"
#include "base/numeric/exact_math.h"
#include "base/numeric/random.h"
#include "radio/capacity.h"
#include "radio/channel/noise/kernel.h"
#include "support/testing.h"

#include <math.h>

enum { COUNT = 100000 };
static const double ERRORS = 4.5;

typedef struct {
    uint8_t bits[COUNT / 8 + 64];
    int16_t samples[COUNT], llr[COUNT];
} frame_buffers;

static frame_buffers *send_frame(channel_state state, uint64_t key, uint64_t frame) {
    frame_buffers *sent = NEW(frame_buffers);
    random_fill(77, sent->bits, COUNT / 8);
    channel_transmit(state, key, frame, sent->bits, COUNT, sent->samples);
    channel_demodulate(state, sent->samples, COUNT, sent->llr);
    return sent;
}

static double symbol_at(const frame_buffers *sent, size_t i) {
    return bits_get(sent->bits, i) ? -1 : 1;
}

static double beyond(double sigmas) {
    return erfc(sigmas * M_SQRT1_2);
}

static void exact_math_agrees_with_libm(void **unused) {
    (void)unused;
    for (int i = -3000; i <= 3000; i++) {
        assert_near(exact_exp(i * 0.23) / exp(i * 0.23), 1, 1e-14);
        assert_near(exact_log(exp(i * 0.01)), i * 0.01, 1e-14);
    }
}

// The eighth value of NumPy's SFC64 from the state (1, 2, 3, 0).
static void uniform_words_are_sfc64(void **unused) {
    (void)unused;
    uint16_t words[8][NOISE_LANES][4];
    noise_portable.uniform(&(noise_seed){{0, 1}, {0, 2}, {0, 3}}, 8 * NOISE_LANES * 4,
                           &words[0][0][0]);
    assert_memory_equal(words[7][1], &(uint64_t){0x34cf66694ba9013f}, sizeof(uint64_t));
}

static void moments_and_tails_to_five_sigma(void **unused) {
    (void)unused;
    enum { STREAMS = 1000, SIGMAS = 5 };
    float *values = NEW_ARRAY(float, COUNT);
    double moments[4] = {0}, above[SIGMAS + 1] = {0}, total = (double)STREAMS * COUNT;
    for (uint64_t key = 0; key < STREAMS; key++) {
        channel_gaussian(key, COUNT, values);
        for (size_t i = 0; i < COUNT; i++) {
            double x = values[i], square = x * x;
            moments[0] += x, moments[1] += square;
            moments[2] += square * x, moments[3] += square * square;
            above[square < SIGMAS * SIGMAS ? (int)fabs(x) : SIGMAS]++;
        }
    }
    const double expected[4] = {0, 1, 0, 3}, variances[4] = {1, 2, 15, 96};
    for (size_t i = 0; i < 4; i++)
        assert_near(moments[i] / total, expected[i], ERRORS * sqrt(variances[i] / total));
    for (int sigmas = SIGMAS; sigmas > 0; sigmas--) {
        double mean = total * beyond(sigmas - 0.5 / NOISE_MAX_SIGMA); // 57 at five sigma
        assert_near(above[sigmas], mean, ERRORS * sqrt(mean));
        above[sigmas - 1] += above[sigmas];
    }
    free(values);
}

// Every word of the body, against the middle of the mass that it stands for.
static void the_body_is_the_normal_quantile(void **unused) {
    (void)unused;
    const double tolerance = 1.0 / NOISE_MAX_SIGMA;
    for (unsigned mass = 1 << (15 - NOISE_BODY_OCTAVES); mass < 1 << 15; mass++) {
        unsigned octave = __builtin_clz(mass << 17);
        double x = noise_quantile(octave, (uint16_t)(mass << 1 << octave)) / (double)NOISE_UNIT;
        assert_true(beyond(x + tolerance) < (mass + 0.5) / 0x1p15);
        assert_true(beyond(x - tolerance) > (mass + 0.5) / 0x1p15);
    }
}

// Too rare to sample, so this compares the share of the draws that go further with the true mass.
static void far_tails_have_the_normal_mass(void **unused) {
    (void)unused;
    for (uint64_t draw = UINT64_MAX; draw > 1 << 23; draw -= draw / 1000) {
        double mass = ldexp((double)draw, -64 - NOISE_BODY_OCTAVES);
        assert_near(beyond(noise_tail(draw) / (double)NOISE_UNIT) / mass, 1, 0.002);
    }
    assert_near(noise_tail(0) / (double)NOISE_UNIT, 7.955, 0.005);
}

// Correlations of the values, and of their squares.
static void check_independent(const frame_buffers *a, const frame_buffers *b, size_t lag) {
    double step = channel_sample_step((channel_state){0}), plain = 0, squares = 0;
    double count = COUNT - (double)lag;
    for (size_t i = 0; i + lag < COUNT; i++) {
        double x = a->samples[i] * step - symbol_at(a, i);
        double y = b->samples[i + lag] * step - symbol_at(b, i + lag);
        plain += x * y;
        squares += (x * x - 1) * (y * y - 1) / 2;
    }
    assert_near(plain / count, 0, ERRORS / sqrt(count));
    assert_near(squares / count, 0, ERRORS / sqrt(count));
}

static void noise_is_independent_across_places_frames_and_links(void **unused) {
    (void)unused;
    frame_buffers *first = send_frame((channel_state){0}, 1, 0);
    const size_t lags[] = {1, 2, 4, 16, 32, 48, NOISE_BLOCK};
    for (size_t i = 0; i < COUNT_OF(lags); i++)
        check_independent(first, first, lags[i]);
    const uint64_t others[][2] = {{1, 1}, {2, 0}, {0, 1}, {1, UINT64_C(1) << 32}};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        frame_buffers *other = send_frame((channel_state){0}, others[i][0], others[i][1]);
        check_independent(first, other, 0);
        free(other);
    }
    free(first);
}

static void soft_bits_are_rounded_true_ratios(void **unused) {
    (void)unused;
    const double snrs_db[] = {-30, -10, 0, 3, 10, 17.5, 18.5, 27};
    for (size_t s = 0; s < COUNT_OF(snrs_db); s++) {
        channel_state state = {.snr_db = snrs_db[s]};
        frame_buffers *sent = send_frame(state, 3, s);
        double amplitude = pow(10, snrs_db[s] / 20), step = channel_sample_step(state);
        double signal = 0, power = 0, errors = 0;
        for (size_t i = 0; i < COUNT; i++) {
            double y = sent->samples[i] * step, aligned = y * symbol_at(sent, i);
            double ratio = fmax(fmin(2 * amplitude * y * LLR_UNIT, LLR_CERTAIN), -LLR_CERTAIN);
            assert_true(fabs(sent->llr[i] - ratio) <= 0.5 + 1e-4 * fabs(ratio));
            signal += aligned;
            power += (aligned - amplitude) * (aligned - amplitude);
            errors += aligned < 0;
        }
        assert_near(signal / COUNT, amplitude, ERRORS / sqrt(COUNT));
        assert_near(power / COUNT, 1, ERRORS * sqrt(2.0 / COUNT));
        double expected = COUNT * beyond(amplitude) / 2;
        assert_near(errors, expected, ERRORS * sqrt(expected));
        free(sent);
    }
}

static void extreme_states_stay_in_range(void **unused) {
    (void)unused;
    const double snrs_db[] = {100, 1e300, INFINITY, -90, -1e300, -INFINITY, NAN};
    for (size_t s = 0; s < COUNT_OF(snrs_db); s++) {
        channel_state state = {.snr_db = snrs_db[s]};
        frame_buffers *sent = send_frame(state, 4, s);
        for (size_t i = 0; i < COUNT; i++)
            assert_true(sent->llr[i] == (snrs_db[s] > 0 ? symbol_at(sent, i) * LLR_CERTAIN : 0));
        assert_true(isfinite(channel_sample_step(state)));
        assert_near(capacity_of_state(state), snrs_db[s] > 0, 1e-9);
        free(sent);
    }
}

static void erasures_are_silent_and_the_rest_certain(void **unused) {
    (void)unused;
    const double shares[] = {0, 0.3, 1};
    for (size_t s = 0; s < COUNT_OF(shares); s++) {
        double share = shares[s], erased = 0;
        frame_buffers *sent = send_frame((channel_state){.erases = true, .erasure = share}, 5, s);
        for (size_t i = 0; i < COUNT; i++) {
            erased += sent->llr[i] == 0;
            assert_true(sent->llr[i] == 0 || sent->llr[i] == symbol_at(sent, i) * LLR_CERTAIN);
        }
        assert_near(erased / COUNT, share, ERRORS * sqrt(share * (1 - share) / COUNT));
        free(sent);
    }
}

static void a_short_frame_is_the_start_of_a_long_one(void **unused) {
    (void)unused;
    channel_state state = {.snr_db = 2};
    frame_buffers *whole = send_frame(state, 6, 0);
    const size_t counts[] = {1, 17, NOISE_GROUP, NOISE_BLOCK, NOISE_BLOCK + 1};
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        uint8_t *bits = bits_create(counts[i]);
        int16_t *samples = NEW_ARRAY(int16_t, counts[i]);
        bits_copy(bits, 0, whole->bits, 0, counts[i]);
        channel_transmit(state, 6, 0, bits, counts[i], samples);
        assert_memory_equal(samples, whole->samples, counts[i] * sizeof *samples);
        channel_demodulate(state, samples, counts[i], samples);
        assert_memory_equal(samples, whole->llr, counts[i] * sizeof *samples);
        free(samples);
        free(bits);
    }
    free(whole);
}

// Users' stored seeds depend on these values: they may never change.
static void every_kernel_gives_the_released_values(void **unused) {
    (void)unused;
    const channel_state states[] = {
        {.snr_db = 2.55}, {.snr_db = -30}, {.snr_db = 22}, {.erases = true, .erasure = 0.25}};
    const uint64_t digests[] = {0xee930c1642cc0ba9, 0x273360bb9d6fd2c9, 0xe6e0d8c95ff75a2a,
                                0xcc427299ece16ab6};
    for (kernel_level level = 0; level < KERNEL_COUNT && cpu_supports(level); level++) {
        setenv("BILAYER_KERNEL", cpu_kernel_name(level), 1);
        for (size_t s = 0; s < COUNT_OF(states); s++) {
            frame_buffers *sent = send_frame(states[s], 1, 2);
            uint64_t of_samples = random_digest(0, sent->samples, sizeof sent->samples);
            uint64_t of_both = random_digest(of_samples, sent->llr, sizeof sent->llr);
            assert_int_equal(of_both, digests[s]);
            free(sent);
        }
    }
    unsetenv("BILAYER_KERNEL");
}

#ifdef __x86_64__
static void kernels_agree_on_every_word(void **unused) {
    (void)unused;
    if (!cpu_supports(KERNEL_AVX2))
        skip();
    uint16_t words[NOISE_BLOCK], tails[2][NOISE_BLOCK];
    int16_t samples[2][NOISE_BLOCK];
    uint8_t bits[NOISE_BLOCK / 8];
    const noise_scale scale = {4567, 13579};
    for (uint32_t first = 0; first < 1 << 16; first += NOISE_BLOCK) {
        for (uint32_t i = 0; i < NOISE_BLOCK; i++)
            words[i] = (uint16_t)(first + i);
        random_fill(first, bits, sizeof bits);
        size_t count =
            noise_portable.transmit(words, bits, NOISE_BLOCK, scale, samples[0], tails[0]);
        assert_int_equal(noise_avx2.transmit(words, bits, NOISE_BLOCK, scale, samples[1], tails[1]),
                         count);
        assert_memory_equal(samples[0], samples[1], sizeof samples[0]);
        assert_memory_equal(tails[0], tails[1], count * sizeof(uint16_t));
    }
}

static void kernels_agree_on_every_sample(void **unused) {
    (void)unused;
    if (!cpu_supports(KERNEL_AVX2))
        skip();
    int16_t samples[1 << 16], plain[1 << 16], wide[1 << 16];
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        samples[i] = (int16_t)i;
    const float gains[] = {0, 1e-9F, 0.01F, 0.2499999F, 0.25F, 1.5F, 900, 20000, LLR_CERTAIN};
    for (size_t i = 0; i < COUNT_OF(gains); i++) {
        noise_portable.demodulate(samples, COUNT_OF(samples), gains[i], plain);
        noise_avx2.demodulate(samples, COUNT_OF(samples), gains[i], wide);
        assert_memory_equal(plain, wide, sizeof plain);
        for (size_t sample = 1; sample < 1 << 15; sample++)
            assert_true(plain[sample] == -plain[(1 << 16) - sample]);
    }
}
#endif

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_math_agrees_with_libm),
        cmocka_unit_test(uniform_words_are_sfc64),
        cmocka_unit_test(moments_and_tails_to_five_sigma),
        cmocka_unit_test(the_body_is_the_normal_quantile),
        cmocka_unit_test(far_tails_have_the_normal_mass),
        cmocka_unit_test(noise_is_independent_across_places_frames_and_links),
        cmocka_unit_test(soft_bits_are_rounded_true_ratios),
        cmocka_unit_test(extreme_states_stay_in_range),
        cmocka_unit_test(erasures_are_silent_and_the_rest_certain),
        cmocka_unit_test(a_short_frame_is_the_start_of_a_long_one),
        cmocka_unit_test(every_kernel_gives_the_released_values),
#ifdef __x86_64__
        cmocka_unit_test(kernels_agree_on_every_word),
        cmocka_unit_test(kernels_agree_on_every_sample),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
