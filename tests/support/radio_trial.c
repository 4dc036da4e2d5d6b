#include "support/radio_trial.h"

#include "base/bits.h"
#include "base/memory.h"
#include "base/numeric/random.h"
#include "radio/modem/modem.h"

#include <math.h>

uint8_t *random_word(uint64_t key, size_t count) {
    uint8_t *word = bits_create(count);
    for (size_t i = 0; i < count; i++)
        bits_set(word, i, random_at(key, i) & 1);
    return word;
}

int16_t *llrs_of(const radio_signal *signal) {
    int16_t *llr = NEW_ARRAY(int16_t, signal->bits);
    radio_signal_demodulate(signal, llr);
    return llr;
}

heard_symbol *symbols_of(const radio_signal *signal) {
    size_t count = modem_symbols(signal->channel.modulation, signal->bits);
    heard_symbol *symbols = NEW_ARRAY(heard_symbol, count);
    radio_signal_view(signal, 0, count, symbols);
    return symbols;
}

double information_in(const radio_signal *signal, const uint8_t *word) {
    int16_t *llr = llrs_of(signal);
    double loss = 0;
    for (size_t i = 0; i < signal->bits; i++)
        loss += log2(1 + exp((bits_get(word, i) ? 1.0 : -1.0) * llr[i] / LLR_UNIT));
    free(llr);
    return 1 - loss / (double)signal->bits;
}

double standard_level(unsigned label, unsigned bits) {
    double a = label & 1 ? -1 : 1, b = label & 2 ? -1 : 1, c = label & 4 ? -1 : 1;
    return bits == 1 ? a : bits == 2 ? a * (2 - b) / sqrt(5) : a * (4 - b * (2 - c)) / sqrt(21);
}
