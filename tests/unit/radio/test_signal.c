// Signals with gains, amplified and quantized. LLRs that carry all the capacity must be exact.
#include "base/bits.h"
#include "base/memory.h"
#include "node/wire_signal.h"
#include "radio/capacity.h"
#include "radio/quantizer.h"
#include "support/radio_trial.h"
#include "support/testing.h"

#include <math.h>

enum { COUNT = 36000 };
static const double NOISE = 0.015; // 3.5 standard errors of the information in COUNT bits

static radio_model fading_link(modulation which, double snr_db, uint32_t blocks) {
    return (radio_model){.snr_db = snr_db,
                         .modulation = which,
                         .fading = blocks ? FADING_RAYLEIGH : FADING_NONE,
                         .blocks = blocks};
}

static void llrs_carry_the_capacity_under_any_fading(void **unused) {
    (void)unused;
    const uint32_t blocks[] = {0, 1, 7, FADING_EVERY_SYMBOL};
    uint8_t *word = random_word(1, COUNT);
    for (modulation which = BPSK; which <= QAM_64; which++)
        for (size_t i = 0; i < COUNT_OF(blocks); i++) {
            radio_model link = fading_link(which, 2 + 3 * which, blocks[i]);
            radio_signal signal = radio_signal_send(&link, 1, i, word, COUNT);
            assert_near(information_in(&signal, word), radio_signal_capacity(&signal), NOISE);
            // The recorder works the SNR out for itself.
            assert_near(channel_state_at(&link, 1, i).snr_db, signal.channel.snr_db,
                        blocks[i] == FADING_EVERY_SYMBOL ? 0.2 : 0);
            assert_int_equal(radio_signal_bytes(&signal) * 8,
                             radio_signal_link_bits(which, COUNT, 0, blocks[i]));
            radio_signal_clear(&signal);
        }
    free(word);
}

static void an_amplifier_gives_the_snr_of_two_hops(void **unused) {
    (void)unused;
    uint8_t *word = random_word(2, COUNT);
    radio_model first = {.snr_db = 10 * log10(4)}, second = {.snr_db = 10 * log10(9)};
    radio_signal heard = radio_signal_send(&first, 1, 0, word, COUNT);
    radio_signal passed = radio_signal_amplify(&heard, &second, 2, 0);
    assert_near(passed.channel.snr_db, 10 * log10(36.0 / 14), 1e-9);
    heard_symbol *before = symbols_of(&heard), *after = symbols_of(&passed);
    double power = 0, shared = 0;
    for (size_t i = 0; i < COUNT; i++) {
        double symbol = bits_get(word, i) ? -1 : 1,
               noise = after[i].parts[0] - symbol * sqrt(36.0 / 14);
        power += noise * noise / COUNT;
        shared += noise * (before[i].parts[0] - symbol * 2) / COUNT;
    }
    assert_near(power, 1, 0.025);
    assert_near(shared, sqrt(9.0 / 14), 0.025); // the relay's own noise really arrives
    free(before);
    free(after);
    free(word);
    radio_signal_clear(&heard);
    radio_signal_clear(&passed);
}

static void amplifiers_chain_across_any_blocks(void **unused) {
    (void)unused;
    const uint32_t hops[][3] = {{0, 1, 0}, {2, 0, 6}, {1, 3, 4}, {FADING_EVERY_SYMBOL, 5, 1}};
    uint8_t *word = random_word(3, COUNT);
    for (modulation which = BPSK; which <= QAM_64; which++) {
        radio_model link = fading_link(which, 8 + 3 * which, hops[which][0]);
        radio_signal signal = radio_signal_send(&link, 0, 5, word, COUNT);
        for (int hop = 1; hop < 3; hop++) {
            link = fading_link(BPSK, link.snr_db, hops[which][hop]);
            radio_signal next = radio_signal_amplify(&signal, &link, hop, 5);
            assert_int_equal(next.channel.modulation, which);
            assert_true(next.channel.snr_db < signal.channel.snr_db);
            assert_near(information_in(&next, word), radio_signal_capacity(&next), NOISE);
            radio_signal_clear(&signal);
            signal = next;
        }
        radio_signal_clear(&signal);
    }
    free(word);
}

static void one_bit_leaves_a_binary_symmetric_channel(void **unused) {
    (void)unused;
    for (int snr_db = -20; snr_db <= 20; snr_db += 5) {
        double flip = erfc(pow(10, snr_db / 20.0) / M_SQRT2) / 2;
        assert_near(quantizer_capacity(BPSK, snr_db, 1),
                    1 + flip * log2(flip) + (1 - flip) * log2(1 - flip), 1e-9);
        quantizer cut = quantizer_for(BPSK, pow(10, snr_db / 20.0), 1);
        int16_t llr[MODEM_MAX_LABEL_BITS];
        quantizer_llrs(&cut, 1, llr);
        assert_near(llr[0], LLR_UNIT * log((1 - flip) / flip), 0.5);
    }
}

static void more_bits_keep_more(void **unused) {
    (void)unused;
    for (modulation which = BPSK; which <= QAM_64; which++) {
        double limit_db = modem_of(which)->limit_db(0.5), kept = 0;
        for (unsigned bits = 1; bits <= QUANTIZER_MAX_BITS; bits++) {
            double capacity = quantizer_capacity(which, limit_db, bits);
            assert_true(capacity > kept);
            kept = capacity;
        }
        assert_near(kept, 0.5, 3e-4);
    }
    assert_true(quantizer_capacity(BPSK, capacity_limit_db(0.5) + 0.04, 4) > 0.5);
    assert_true(quantizer_capacity(QAM_64, 60, 3) > 0.999); // the edges lie between the levels
}

// The message's data are copied, as a connection would.
static bool cross_the_wire(const radio_signal *sent, int more_bytes, int more_gains,
                           radio_signal *heard) {
    Wire__Signal message = WIRE__SIGNAL__INIT;
    wire_signal_fill(&message, sent);
    message.data.data = memory_copy(message.data.data, message.data.len);
    message.data.len += more_bytes;
    message.gains += more_gains;
    bool taken =
        wire_signal_take(&message, sent->channel.modulation, sent->bits, sent->cell_bits, heard);
    free(message.data.data);
    return taken;
}

static void cells_cross_the_wire_and_carry_their_capacity(void **unused) {
    (void)unused;
    const uint32_t blocks[] = {0, 5, FADING_EVERY_SYMBOL};
    uint8_t *word = random_word(4, COUNT);
    for (unsigned i = 0; i < 12; i++) {
        modulation which = i % 4;
        unsigned bits = 1 + i * 3 % (i % 3 == 2 ? 5 : 8);
        radio_model link = fading_link(which, 1 + 3 * which, blocks[i % 3]);
        radio_signal heard = radio_signal_send(&link, 1, i, word, COUNT - 1), arrived;
        radio_signal cells = radio_signal_quantize(&heard, bits);
        assert_near(8.0 * (double)radio_signal_bytes(&cells),
                    (double)radio_signal_link_bits(which, COUNT - 1, bits, link.blocks) + 7.5, 7.5);
        assert_false(cross_the_wire(&cells, -2, 0, &arrived));
        assert_false(cross_the_wire(&cells, 0, 1, &arrived));
        assert_true(cross_the_wire(&cells, 0, 0, &arrived));
        assert_near(radio_signal_capacity(&arrived), radio_signal_capacity(&cells), 0);
        assert_near(information_in(&arrived, word), radio_signal_capacity(&arrived), NOISE);
        assert_true(radio_signal_capacity(&cells) < radio_signal_capacity(&heard) + 1e-3);
        radio_signal_clear(&heard);
        radio_signal_clear(&cells);
        radio_signal_clear(&arrived);
    }
    free(word);
}

static void extreme_snrs_give_nothing_or_everything(void **unused) {
    (void)unused;
    const double snrs_db[] = {NAN, -INFINITY, -200, 200, INFINITY};
    uint8_t *word = random_word(5, 61);
    for (modulation which = BPSK; which <= QAM_64; which++)
        for (size_t i = 0; i < 2 * COUNT_OF(snrs_db); i++) {
            radio_model link = fading_link(which, snrs_db[i / 2], i % 2 * 3);
            radio_signal signals[3] = {radio_signal_send(&link, 1, 0, word, 61)};
            signals[1] = radio_signal_amplify(&signals[0], &link, 2, 0);
            signals[2] = radio_signal_quantize(&signals[0], 4);
            for (int s = 0; s < 3; s++) {
                assert_near(information_in(&signals[s], word), link.snr_db > 0, 1e-6);
                assert_near(radio_signal_capacity(&signals[s]), link.snr_db > 0, 1e-6);
                radio_signal_clear(&signals[s]);
            }
        }
    free(word);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(llrs_carry_the_capacity_under_any_fading),
        cmocka_unit_test(an_amplifier_gives_the_snr_of_two_hops),
        cmocka_unit_test(amplifiers_chain_across_any_blocks),
        cmocka_unit_test(one_bit_leaves_a_binary_symmetric_channel),
        cmocka_unit_test(more_bits_keep_more),
        cmocka_unit_test(cells_cross_the_wire_and_carry_their_capacity),
        cmocka_unit_test(extreme_snrs_give_nothing_or_everything),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
