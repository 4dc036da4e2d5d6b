// What 4-bit cells cost a receiver that adds a relay's LLRs to its own, by real decodes.
#include "base/memory.h"
#include "support/codec_trial.h"
#include "support/radio_trial.h"
#include "support/testing.h"

enum { FRAMES = 60 };

// The relay hears the source 3 dB better than the receiver does. `bits` 0 forwards its samples.
static unsigned count_combined(const code *sent, modulation which, double snr_db, unsigned bits) {
    codec *coder = codec_create(sent, ALGORITHM_SUM_PRODUCT);
    size_t length = code_describe(sent)->length;
    unsigned delivered = 0;
    for (unsigned frame = 0; frame < FRAMES; frame++) {
        codec_trial trial = trial_create(sent, coder, frame);
        const uint8_t *word = codec_transmitted(coder, trial.word);
        radio_model direct = {.snr_db = snr_db, .modulation = which}, to_relay = direct;
        to_relay.snr_db += 3;
        radio_signal own = radio_signal_send(&direct, 1, frame, word, length);
        radio_signal heard = radio_signal_send(&to_relay, 2, frame, word, length);
        radio_signal passed =
            bits ? radio_signal_quantize(&heard, bits) : radio_signal_copy(&heard);
        int16_t *help = llrs_of(&passed);
        radio_signal_demodulate(&own, trial.llr);
        for (size_t i = 0; i < length; i++)
            trial.llr[i] = (int16_t)(trial.llr[i] + help[i]);
        trial.frame.max_iterations = 30;
        delivered += trial_decode(&trial);
        free(help);
        radio_signal_clear(&own);
        radio_signal_clear(&heard);
        radio_signal_clear(&passed);
        trial_release(&trial);
    }
    codec_destroy(coder);
    return delivered;
}

// All runs share their noise, so a few frames in the waterfall tell a tenth of a decibel apart.
static void four_bits_cost_less_than_a_tenth_of_a_decibel(void **unused) {
    (void)unused;
    const double snr_db = -4.22;
    code *sent =
        open_code((code_spec){.standard = STANDARD_NR, .information_bits = 3840, .length = 7680});
    unsigned unquantized = count_combined(sent, BPSK, snr_db, 0);
    assert_in_range(unquantized, FRAMES / 5, FRAMES * 4 / 5);
    assert_true(count_combined(sent, BPSK, snr_db + 0.1, 4) > unquantized);
    assert_true(count_combined(sent, BPSK, snr_db + 0.1, 2) < unquantized);
    code_destroy(sent);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(four_bits_cost_less_than_a_tenth_of_a_decibel),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
