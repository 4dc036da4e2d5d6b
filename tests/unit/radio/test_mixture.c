// Two words under one noise. Checks are seeded, and allow 4.5 standard errors.
#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "radio/channel/mixture.h"
#include "support/testing.h"

#include <math.h>

enum { COUNT = 60000, COVERED = 40000 };
static const double ERRORS = 4.5, FRESH = 1.1, SOURCE_SHARE = 0.5, RELAY_SHARE = 0.7;

typedef struct {
    uint8_t *fresh, *bin;
    mixture sum;
} air;

static int set_up(void **state) {
    air *self = *state = NEW(air);
    *self = (air){
        bits_create(COUNT), bits_create(COVERED), {{FRESH, SOURCE_SHARE}, COUNT, COVERED, NULL}};
    random_fill(1, self->fresh, COUNT / 8);
    random_fill(2, self->bin, COVERED / 8);
    mixture_fill(&self->sum, 3, self->fresh, self->bin);
    mixture_reinforce(&self->sum, RELAY_SHARE, self->bin);
    return 0;
}

static int tear_down(void **state) {
    air *self = *state;
    free(self->fresh);
    free(self->bin);
    free(self->sum.samples);
    free(self);
    return 0;
}

// The LLRs of a channel with this SNR have the mean 2 snr and the variance 4 snr.
static void assert_snr(separated_word word, const uint8_t *sent, size_t from, size_t until,
                       double snr) {
    int16_t *llr = memory_aligned(word.count, sizeof *llr);
    channel_demodulate(word.channel, word.samples, word.count, llr);
    double count = (double)(until - from), sum = 0, squares = 0;
    for (size_t i = from; i < until; i++) {
        double value = (1 - 2 * bits_get(sent, i)) * (double)llr[i] / LLR_UNIT;
        sum += value;
        squares += value * value;
    }
    double mean = sum / count;
    assert_near(mean, 2 * snr, ERRORS * sqrt(4 * snr / count));
    assert_near(squares / count - mean * mean, 4 * snr, ERRORS * 4 * snr * sqrt(2 / count));
    free(llr);
}

static void the_senders_add_in_phase_under_one_noise(void **state) {
    const air *self = *state;
    separated_word word = mixture_take_bin(&self->sum);
    double snr = pow(SOURCE_SHARE + RELAY_SHARE, 2) / (1 + FRESH * FRESH);
    assert_int_equal(word.count, COVERED);
    assert_near(word.channel.snr_db, 10 * log10(snr), 1e-9);
    assert_snr(word, self->bin, 0, COVERED, snr);
    free(word.samples);
}

static void subtraction_leaves_a_clean_channel(void **state) {
    const air *self = *state;
    separated_word word = mixture_take_fresh(&self->sum, self->bin);
    assert_snr(word, self->fresh, 0, COVERED, FRESH * FRESH);
    assert_snr(word, self->fresh, COVERED, COUNT, FRESH * FRESH);
    free(word.samples);
}

static void an_unknown_word_is_noise_where_it_lies(void **state) {
    const air *self = *state;
    separated_word word = mixture_take_fresh(&self->sum, NULL);
    assert_snr(word, self->fresh, 0, COVERED,
               FRESH * FRESH / (1 + pow(SOURCE_SHARE + RELAY_SHARE, 2)));
    assert_snr(word, self->fresh, COVERED, COUNT, FRESH * FRESH);
    free(word.samples);
}

static void levels_from_a_peer_are_checked(void **state) {
    (void)state;
    assert_true(mixture_levels_are_valid((mixture_levels){0, 2e10}));
    assert_false(mixture_levels_are_valid((mixture_levels){NAN, 1}));
    assert_false(mixture_levels_are_valid((mixture_levels){1, INFINITY}));
    assert_false(mixture_levels_are_valid((mixture_levels){-8, 0}));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_senders_add_in_phase_under_one_noise),
        cmocka_unit_test(subtraction_leaves_a_clean_channel),
        cmocka_unit_test(an_unknown_word_is_noise_where_it_lies),
        cmocka_unit_test(levels_from_a_peer_are_checked),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}
