// Seeded words for tests of the radio, and what the standards say of them.
#pragma once
#include "radio/signal.h"

enum { BPSK, QPSK, QAM_16, QAM_64 }; // rows of the table of modems

// From bits_create.
uint8_t *random_word(uint64_t key, size_t count);
// The caller frees them.
int16_t *llrs_of(const radio_signal *signal);
heard_symbol *symbols_of(const radio_signal *signal);
// What the LLRs tell of the word, in bits for each bit. That is the capacity when they are exact,
// and less when they are not.
double information_in(const radio_signal *signal, const uint8_t *word);
// The level of TS 38.211 for one dimension's bits, of mean power 1.
double standard_level(unsigned label, unsigned bits);
