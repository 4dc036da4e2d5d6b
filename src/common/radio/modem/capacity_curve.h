// A modem's capacity against the amplitude sqrt(snr), as a table: a value takes nanoseconds, and is
// good to 0.005 dB up to a capacity of 0.95. It is the capacity of bit-interleaved coded
// modulation, which demaps each bit alone, in information bits for each code bit.
#pragma once
#include "radio/modem/modem.h"

typedef struct capacity_curve capacity_curve;

// The first call for a modem takes some milliseconds. Any thread may call it, and keep the result.
const capacity_curve *capacity_curve_of(modulation which);
double capacity_curve_at(const capacity_curve *self, double amplitude);
// The inverse, as an SNR: -infinity at rate 0, and +infinity at rate 1.
double capacity_curve_limit_db(const capacity_curve *self, double rate);
// The mean over the link's fading, around this root mean square amplitude.
double capacity_curve_ergodic(const capacity_curve *self, const radio_model *link,
                              double amplitude);
